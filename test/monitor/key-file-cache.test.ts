import { randomBytes } from 'node:crypto';
import fs, { chmodSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/util/time.ts';
import { keyConfig } from '../support/daemon.ts';
import { simulate } from '../support/monitor.ts';

const realOpen = fs.openSync;
const SIZE = 100_000;
/** A file that has only just changed is not cached. */
const settle = () => sleep(30);

function spyOnOpen() {
  const open = vi.spyOn(fs, 'openSync');
  syncBuiltinESMExports();
  onTestFinished(() => {
    open.mockRestore();
    syncBuiltinESMExports();
  });
  return open;
}

async function twoKeys() {
  const keys = { small: keyConfig('small'), large: keyConfig('large', { file: 'large.bin' }) };
  const world = await simulate({
    config: { keys, monitor: { interval: '1h' } },
    files: { 'large.bin': randomBytes(SIZE) },
  });
  const file = join(world.site.dir, 'large.bin');
  utimesSync(file, 1000, 1000);
  await settle();
  await world.pass(MINUTE);
  const open = spyOnOpen();
  /** The names of the key files that were read since the last call. */
  const reads = () =>
    open.mock.calls
      .splice(0)
      .map(([path]) => basename(path))
      .filter((name) => /^(key.txt|large.bin)$/.test(name));
  return { world, file, open, reads, large: () => world.monitor.status().keys[1] };
}

test('a status reads no key file that has not changed', async () => {
  const { world, reads } = await twoKeys();
  expect(world.monitor.status().ready).toBe(true);
  expect(reads()).toEqual([]);
});

test('the self-check reads a small file each time, and a large one once a day', async () => {
  const { world, reads } = await twoKeys();
  await world.pass(2 * HOUR);
  expect(reads()).toEqual(['key.txt', 'key.txt']);
  await world.pass(2 * DAY);
  expect(reads().filter((name) => name === 'large.bin')).toHaveLength(2);
});

test('a large file is seen to change at once, even if its size and modification time stay the same', async () => {
  const { file, large } = await twoKeys();
  writeFileSync(file, randomBytes(SIZE));
  utimesSync(file, 1000, 1000);
  expect(large().file_changed).toBe(true);
});

test('a large file is seen to go and come back', async () => {
  const { file, large } = await twoKeys();
  renameSync(file, `${file}.away`);
  expect(large().file_error).toMatch(/does not exist/);
  renameSync(`${file}.away`, file);
  expect(large()).toMatchObject({ state: 'ready', file_changed: false });
  rmSync(file);
  expect(large().state).toBe('blocked');
});

test('a new mode has a large file read again, and an error in reading it is not remembered', async () => {
  const { file, open, large } = await twoKeys();
  chmodSync(file, 0o400);
  await settle();
  open.mockImplementation((path, ...rest) => {
    if (path === file) throw new Error('too many open files');
    return realOpen(path, ...rest);
  });
  expect(large().file_error).toContain('too many open files');
  open.mockImplementation(realOpen);
  expect(large().state).toBe('ready');
});
