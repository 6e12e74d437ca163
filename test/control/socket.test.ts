import { chmodSync, copyFileSync, lstatSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { openSocket } from '../../src/control/client.ts';
import { socketPaths } from '../../src/control/protocol.ts';
import { cli, tempDir } from '../support/cli.ts';
import { makeSite, serveSite } from '../support/daemon.ts';
import { json } from '../support/keys.ts';
import { serveLocked } from '../support/unlock.ts';

const socketsOf = (site) =>
  socketPaths(site.file, join(site.dir, 'state')).filter((path) => lstatSync(path, { throwIfNoEntry: false }));

test('the control socket is private, and works from the start to the stop under a long or linked path', async () => {
  const site = await makeSite({ dir: join(tempDir(), 'long'.repeat(40)) });
  const daemon = await site.start();
  expect(socketsOf(site).map((path) => lstatSync(path).mode)).toEqual([0o140600]);
  const link = join(tempDir(), 'link.yaml');
  symlinkSync(site.file, link);
  expect(await cli(['freeze', 'backup', '--config', link])).toMatchObject({ code: 0, stderr: '' });

  for (const line of ['nonsense', '{"command":"constructor","args":[]}', '{"command":"decide"}']) {
    const socket = await openSocket(socketsOf(site)[0]);
    socket.write(`${line}\n`);
    expect((await socket.toArray()).join('')).toContain('"error"');
  }
  expect((await daemon.get('backup')).status).toBe(403);
  await daemon.stop();
  expect(socketsOf(site)).toEqual([]);
  const { stdout, stderr } = await site.cli(['status', '--json']);
  expect([JSON.parse(stdout).running, stderr]).toEqual([false, expect.stringContaining('No daemon is running')]);
});

test('only one running daemon can use a state folder', async () => {
  const { site, daemon, owner } = await serveLocked({ unlock: [] });
  await owner('keys/estate/deny');
  const second = join(site.dir, 'second.yaml');
  site.write({ 'second.yaml': { ...site.config, keys: {} } });
  expect(await cli(['serve', '--config', second], { timeout: 30_000 })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`Another daemon is running on ${site.dir}/state`),
  });
  expect((await daemon.get('estate')).json.state).toBe('denied');

  await daemon.stop('SIGKILL');
  await json(site, ['freeze', 'plain']);
  site.write({ 'state/daemon.lock': 'junk '.repeat(100) });
  const again = await site.start();
  expect((await cli(['serve', '--config', second], { timeout: 30_000 })).code).toBe(1);
  expect([(await again.get('estate')).json.state, (await again.get('plain')).status]).toEqual(['denied', 403]);
});

test('a second daemon on the config refuses to start, though the state folder has gone', async () => {
  const { site } = await serveSite();
  rmSync(join(site.dir, 'state'), { recursive: true });
  await expect(site.start()).rejects.toThrow(`Another daemon is running on ${site.file}`);
});

test('a copy of the config finds the daemon by its state folder, but cannot reload it', async () => {
  const { site, daemon } = await serveSite();
  const copy = join(site.dir, 'copy.yaml');
  copyFileSync(site.file, copy);
  const stderr = expect.stringContaining(`runs ${site.file}`);
  expect(await cli(['freeze', '--all', '--config', copy])).toMatchObject({ code: 0, stderr });
  expect((await daemon.get('backup')).status).toBe(403);
  expect(await cli(['reload', '--config', copy])).toMatchObject({ code: 1, stderr });
});

test('a command fails and changes nothing if the daemon hangs or has lost its socket', async () => {
  const [hung, lost] = await Promise.all([serveLocked({ unlock: [] }), serveLocked({ unlock: [] })]);
  hung.daemon.child.kill('SIGSTOP');
  rmSync(socketsOf(lost.site)[0]);
  const results = await Promise.all([hung, lost].map(({ site }) => site.cli(['grant', 'estate'])));
  expect(results).toMatchObject([
    { code: 1, stderr: expect.stringContaining('does not answer') },
    { code: 1, stderr: expect.stringContaining('cannot be reached') },
  ]);
  hung.daemon.child.kill('SIGCONT');
  for (const { daemon, site } of [hung, lost]) {
    expect([(await daemon.get('estate')).status, site.record('granted')]).toEqual([423, []]);
  }
});

test('the socket is not put in a folder that anybody can write to', async () => {
  const site = await makeSite();
  chmodSync(site.dir, 0o1777);
  await site.start();
  expect(socketsOf(site).map(dirname)).not.toContain(site.dir);
  expect((await json(site, ['status'])).running).toBe(true);
});
