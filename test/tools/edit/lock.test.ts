import { spawnSync } from 'node:child_process';
import { readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { withLock } from '../../../tools/edit/lock.ts';
import { tempDir } from '../../support/cli.ts';
import { makeSite } from '../../support/daemon.ts';
import { json } from '../../support/keys.ts';

test('commands that run at once all keep their change', async () => {
  const site = await makeSite();
  const names = ['n1', 'n2', 'n3', 'n4', 'n5'];
  const flags = ['--type', 'ntfy', '--set', `url=${site.inbox.url}`, '--set', 'topic=t', '--health'];
  await Promise.all(names.map((name) => json(site, ['backend', 'add', name, ...flags])));
  const health = (await json(site, ['backend', 'list'])).filter(({ used_by }) => used_by.includes('health'));
  expect(health.map(({ name }) => name).sort()).toEqual(['health', ...names]);
});

test('waits for a command that holds the lock', async () => {
  const dir = tempDir();
  const marker = join(dir, `.edit-${process.ppid}.lock`);
  writeFileSync(marker, '');
  const done = withLock(dir, () => 'ran');
  expect(await Promise.race([done, sleep(400, 'waiting')])).toBe('waiting');
  rmSync(marker);
  expect(await done).toBe('ran');
});

test('clears the lock of a killed command, even if its id is in use again', async () => {
  const dir = tempDir();
  writeFileSync(join(dir, `.edit-${spawnSync(process.execPath, ['--version']).pid}.lock`), '');
  writeFileSync(join(dir, `.edit-${process.ppid}.lock`), '');
  utimesSync(join(dir, `.edit-${process.ppid}.lock`), 1, 1);
  expect(await withLock(dir, () => readdirSync(dir))).toEqual([`.edit-${process.pid}.lock`]);
  expect(readdirSync(dir)).toEqual([]);
});
