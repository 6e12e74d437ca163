// Needs root, to mount a small file system.
import { appendFileSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, KEY_TEXT, makeSite } from '../support/daemon.ts';
import { withStore } from '../support/database.ts';
import { run } from './support/servers.ts';

async function siteOnSmallDisk() {
  const site = await makeSite({ config: { limits: { releases_per_minute: 100_000 } } });
  const state = join(site.dir, 'state');
  mkdirSync(state);
  await run('mount', ['-t', 'tmpfs', '-o', 'size=6m,mode=700', 'tmpfs', state]);
  onTestFinished(() => run('umount', ['--lazy', state]));
  const [filler, reserve] = [join(state, 'filler'), join(state, 'reserve')];
  const fill = () => expect(() => appendFileSync(filler, Buffer.alloc(7 << 20))).toThrow(/ENOSPC/);
  return { site, filler, reserve, fill };
}

const check = (site) => withStore(site, 'console.log(store.check().join())');

test('tells the owner of a disk that is nearly full, and not again after a restart', async () => {
  const { site } = await siteOnSmallDisk();
  const warnings = () => site.inbox.to('health', /has only \d+ MiB free/);
  const first = await site.start();
  await eventually(() => expect(warnings()).toHaveLength(1));
  await first.stop();

  const second = await site.start();
  await eventually(() => expect(second.output).toMatch(/has only \d+ MiB free/));
  // A later line that is forwarded: the warning would come with it, or before.
  site.write({ 'config.yaml': 'keyz: {}' });
  await second.reload();
  await eventually(() => expect(site.inbox.to('health', /Reload refused/)).toHaveLength(1));
  expect(warnings()).toHaveLength(1);
});

test('goes on releasing from the reserve while another program takes every free byte, also after a restart', async () => {
  const { site, filler, reserve, fill } = await siteOnSmallDisk();
  expect(await check(site)).toBe('');
  for (let start = 0; start < 2; start++) {
    fill();
    const daemon = await site.start();
    for (let i = 0; i < 100; i++) {
      fill();
      expect((await daemon.get('backup')).json.key_part).toBe(KEY_TEXT);
    }
    await daemon.stop('SIGKILL');
  }
  expect(statSync(reserve).size).toBeLessThan(4 << 20);
  expect(await check(site)).toMatch(/is full: releases now use its reserve/);

  rmSync(filler);
  expect(await check(site)).toBe('');
  expect(statSync(reserve).size).toBe(4 << 20);
  expect(site.record('released')).toHaveLength(200);
});

test('keeps the key once the reserve is spent too, and releases again when there is room', async () => {
  const { site, filler, reserve, fill } = await siteOnSmallDisk();
  const daemon = await site.start();
  await eventually(() => expect(statSync(reserve).size).toBe(4 << 20));
  let released = 0;
  let answer;
  do {
    rmSync(reserve, { force: true });
    fill();
    answer = await daemon.get('backup');
  } while (answer.status === 200 && ++released < 500);
  expect([answer.status, answer.json.code]).toEqual([503, 'audit_failed']);
  await eventually(() => expect(daemon.output).toMatch(/the disk is full or failing. Free some space/));
  await expect(check(site)).rejects.toThrow(/the disk is full/);

  rmSync(filler);
  expect((await daemon.get('backup')).json.key_part).toBe(KEY_TEXT);
  expect(site.record('released')).toHaveLength(released + 1);
});
