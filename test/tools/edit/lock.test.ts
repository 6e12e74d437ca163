import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { FileLock } from '../../../src/store/file-lock.ts';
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
  const other = new FileLock(join(dir, '.edit.lock'));
  other.acquire();
  const done = withLock(dir, () => 'ran');
  expect(await Promise.race([done, sleep(200, 'waiting')])).toBe('waiting');
  other.releaseAndDelete();
  expect(await done).toBe('ran');
});

test('takes over the lock file of a killed command, and leaves none behind', async () => {
  const dir = tempDir();
  writeFileSync(join(dir, '.edit.lock'), '');
  expect(await withLock(dir, () => new FileLock(join(dir, '.edit.lock')).isTaken())).toBe(true);
  expect(readdirSync(dir)).toEqual([]);
});
