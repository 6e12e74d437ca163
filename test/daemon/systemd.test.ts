// What the daemon tells systemd. test/real/systemd shows what systemd makes of it.
import { chmodSync, existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exec, MAIN, ROOT } from '../support/cli.ts';
import { eventually, KEY_TEXT, makeSite } from '../support/daemon.ts';

/** The environment of a unit whose systemd-notify writes down what it is given. */
function unitOf(site) {
  const [bin, runtime, notes] = ['bin', 'run', 'notes'].map((name) => join(site.dir, name));
  site.write({ 'bin/systemd-notify': '#!/bin/sh\necho "$*$SECRET" >>"$NOTIFY_SOCKET"\n' });
  chmodSync(join(bin, 'systemd-notify'), 0o755);
  mkdirSync(runtime);
  return {
    env: { PATH: bin, NOTIFY_SOCKET: notes, WATCHDOG_USEC: '400000', RUNTIME_DIRECTORY: runtime, SECRET: 'leaked' },
    told: () => (existsSync(notes) ? readFileSync(notes, 'utf8').trim().split('\n') : []),
  };
}

test('it reports readiness once, and pings while a stop waits for a release', async () => {
  const site = await makeSite();
  const { env, told } = unitOf(site);
  const daemon = await site.start({ env });
  await eventually(() => expect(new Set(told())).toEqual(new Set(['READY=1', 'WATCHDOG=1'])));

  let confirm;
  site.inbox.modes.a = () => new Promise((resolve) => (confirm = resolve));
  const answer = daemon.get('backup');
  await eventually(() => expect(confirm).toBeDefined());
  const exited = daemon.stop();
  await eventually(() => expect(daemon.output).toContain('Stopping'));
  const before = told().length;
  await eventually(() => expect(told().length).toBeGreaterThan(before + 2));
  confirm();
  expect((await answer).json.key_part).toBe(KEY_TEXT);
  expect(await exited).toEqual([0, null]);
  expect(told().filter((state) => state !== 'WATCHDOG=1')).toEqual(['READY=1']);
});

test("the unit's reload finds a daemon with any config, and fails for an unreadable key file", async () => {
  const site = await makeSite();
  const { env } = unitOf(site);
  const daemon = await site.start({ env });
  const unit = readFileSync(join(ROOT, 'systemd/emergency-access.service'), 'utf8')
    .replaceAll('\\\n', '')
    .replaceAll('/usr/local/bin/emergency-access', `${process.execPath} ${MAIN}`)
    .replaceAll('%t/emergency-access', env.RUNTIME_DIRECTORY);
  const reload = () => exec('sh', ['-ec', unit.match(/(?<=^ExecReload=).*/gm).join('\n')]);

  site.config.keys.backup.username = 'renamed';
  site.save();
  expect(await reload()).toMatchObject({ code: 0 });
  expect((await daemon.get('backup')).status).toBe(401);
  rmSync(join(site.dir, 'key.txt'));
  expect(await reload()).toMatchObject({ code: 1, stderr: expect.stringContaining('key.txt') });
});

test('a daemon that cannot start never says that it is ready', async () => {
  const site = await makeSite({ config: { misspelt: 1 } });
  const { env, told } = unitOf(site);
  await expect(site.start({ env })).rejects.toThrow('is not an option');
  expect(told()).toEqual([]);
});

test('without systemd-notify it says so once, and releases', async () => {
  const site = await makeSite();
  const daemon = await site.start({ env: { ...unitOf(site).env, PATH: site.dir, WATCHDOG_USEC: '40000' } });
  await eventually(() => expect(daemon.output).toContain('systemd-notify ENOENT'));
  expect((await daemon.get('backup')).json.key_part).toBe(KEY_TEXT);
  await daemon.stop();
  expect(daemon.output.match(/systemd could not be told/g)).toHaveLength(1);
});
