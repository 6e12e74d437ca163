// Who may write to the database, and where commands find it.
import { chownSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { findStateDir, writeMarkers } from '../../src/config/state-dir.ts';
import { folderLock } from '../../src/store/file-lock.ts';
import { missingCpuFeatures } from '../../src/store/sqlite.ts';
import { Store } from '../../src/store/store.ts';
import { systemClock } from '../../src/util/clock.ts';
import { RECIPIENT } from '../support/backup.ts';
import { tempDir } from '../support/cli.ts';
import { makeSite, writeFiles } from '../support/daemon.ts';
import { databaseOf, withStore } from '../support/database.ts';
import { json } from '../support/keys.ts';

test('no command writes or checkpoints while another process holds the state lock', async () => {
  const site = await makeSite();
  const daemon = await site.start();
  await daemon.get('backup');
  await daemon.stop('SIGKILL'); // This leaves entries in the write-ahead log.
  const files = () => ['', '-wal'].map((suffix) => readFileSync(databaseOf(site) + suffix, 'latin1'));
  const before = files();
  expect(before[1]).toContain('"event":"released"');
  const lock = folderLock(join(site.dir, 'state'));
  lock.acquire();
  await Promise.all([
    json(site, ['audit', 'verify']),
    json(site, ['validate']),
    json(site, ['backup', '--to', RECIPIENT, '--out', join(tempDir(), 'backup.age')]),
    (await import('../../tools/client/test-files.ts'))
      .checkFiles(site.file)
      .then(({ status }) => expect(status).toBe('ok')),
  ]);
  lock.release();
  expect(files()).toEqual(before);
});

test('a write fails while another store keeps the lock, and works afterwards', () => {
  const dir = tempDir();
  const [daemon, command] = [new Store(dir, systemClock), new Store(dir, systemClock)];
  daemon.db.keepLock();
  daemon.table('pause').set('until', 1);
  expect(command.table('pause').get('until')).toBe(1);
  expect(() => command.table('pause').set('until', 2)).toThrow(expect.objectContaining({ reason: 'in_use' }));
  daemon.close();
  command.table('pause').set('until', 2);
  expect([command.table('pause').get('until'), folderLock(dir).isTaken()]).toEqual([2, false]);
  command.close();
});

test('a lock file that is a link is not followed', () => {
  const dir = tempDir();
  writeFiles(dir, { precious: 'text' });
  symlinkSync('precious', join(dir, 'daemon.lock'));
  folderLock(dir).acquire();
  expect(readFileSync(join(dir, 'precious'), 'utf8')).toBe('text');
});

test("commands use the daemon's state folder without its environment, running or stopped", async () => {
  const site = await makeSite();
  const daemon = await site.start({ env: { STATE_DIRECTORY: tempDir() } });
  await daemon.get('backup');
  const backUp = () => json(site, ['backup', '--to', RECIPIENT, '--out', join(tempDir(), 'backup.age')]);
  // A new files.state_dir counts only from the next start.
  site.write({ 'config.yaml': { ...site.config, files: { state_dir: 'later' } } });
  expect(await backUp()).toMatchObject({ state: true, head: expect.stringMatching(/^2-/) });
  site.save();
  await daemon.stop();
  expect((await site.cli(['audit', 'list'])).stdout).toContain('released');
  expect(existsSync(join(site.dir, 'state'))).toBe(false);
});

test('the first start names a state that commands have used in another folder', async () => {
  const site = await makeSite();
  await withStore(site, "store.audit.append({ event: 'frozen' })");
  await site.start({ env: { STATE_DIRECTORY: tempDir() } });
  await expect
    .poll(() => site.inbox.to('health', /state was lost/)[0]?.message, { timeout: 30_000 })
    .toContain(`${site.dir}/state`);
});

test.runIf(process.getuid() === 0)("a marker of another user leads only to that user's folder", () => {
  const [dir, state] = [tempDir(), join(tempDir(), 'state')];
  const file = join(dir, 'config.yaml');
  mkdirSync(state);
  vi.stubEnv('STATE_DIRECTORY', state);
  writeMarkers(file, state);
  vi.unstubAllEnvs();
  chownSync(join(dir, readdirSync(dir)[0]), 65534, 65534);
  expect(findStateDir(file, undefined)).toBe(join(dir, 'state'));
  chownSync(state, 65534, 65534);
  expect(findStateDir(file, undefined)).toBe(state);
});

test.each([
  ['flags\t\t: fpu sse sse2 pni cx16', 'SSE4.2 and AES'],
  ['flags\t\t: fpu sse4_1 aes', 'SSE4.2'],
  ['flags\t\t: fpu sse4_1 sse4_2', ''],
  ['Features\t: fp asimd', ''],
])('a CPU with "%s" lacks "%s"', (line, missing) => {
  expect(missingCpuFeatures(`processor\t: 0\n${line}\nbugs\t\t:\n`)).toBe(missing);
});
