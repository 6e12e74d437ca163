// Needs age and tar, and root to mount.
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, statfsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { backUp, contents, IDENTITY, identityFile, leftovers, RECIPIENT, restoreTo } from '../support/backup.ts';
import { exec, MAIN, tempDir } from '../support/cli.ts';
import { KEY_TEXT, keyConfig, makeSite, writeFiles } from '../support/daemon.ts';
import { withStore } from '../support/database.ts';
import { run } from './support/servers.ts';

async function usedSite() {
  const keys = { backup: keyConfig('backup', { file: 'keys/schlüssel.txt' }) };
  const site = await makeSite({ config: { keys }, files: { 'keys/schlüssel.txt': 'key' } });
  await withStore(site, "store.audit.append({ event: 'checkin' })");
  return site;
}

test('age and tar open a backup, and restore opens what age encrypted again', async () => {
  const [site, cwd] = [await usedSite(), tempDir()];
  const script = 'age -d -i "$0" "$1" > plain && tar xzf plain && age -e -a -i "$0" plain > again.age';
  expect((await run('sh', ['-c', script, identityFile(), await backUp(site)], { cwd })).stderr).toBe('');
  expect(contents(join(cwd, 'config'))).toEqual(contents(site.dir, /^(?!state|key.txt)/));
  expect(JSON.parse(readFileSync(join(cwd, 'manifest.json')))).toMatchObject({ version: 1, config: 'config.yaml' });
  expect(readFileSync(join(cwd, 'state/state.db'), 'latin1')).toMatch(/^SQLite format 3.*"event":"checkin"/s);
  expect((await restoreTo(tempDir(), join(cwd, 'again.age'))).code).toBe(0);
});

test("restores into the system's folders with the owners and modes that the service needs", async () => {
  const [archive, root] = [await backUp(await usedSite()), tempDir()];
  mkdirSync(join(root, 'lib'));
  writeFiles(root, { identity: IDENTITY, 'etc/passwd': 'root:x:0:0::/:/bin/sh\n' });
  chmodSync(join(root, 'etc'), 0o755);
  // The host's own /etc and /var/lib stay as they are.
  const script = 'mount --bind etc /etc && mount --bind lib /var/lib && exec "$@"';
  const args = ['--mount', 'sh', '-c', script, 'sh', process.execPath, MAIN, 'restore', archive, '-i', 'identity'];
  const restore = () => exec('unshare', args, { cwd: root, env: { EMERGENCY_CONFIG: '' } });
  expect((await restore()).stderr).toContain('Install the service first');

  writeFiles(root, { 'etc/passwd': 'emergency-access:x:771:772::/:/bin/false\n' });
  expect(await restore()).toMatchObject({ code: 0 });
  const made = readdirSync(root, { recursive: true }).filter((name) => name.includes('emergency-access'));
  const facts = (name) => [
    name,
    ...[statSync(join(root, name))].map((s) => `${s.uid}:${s.gid} ${(s.mode & 0o777).toString(8)}`),
  ];
  expect(Object.fromEntries(made.map(facts))).toEqual({
    'etc/emergency-access': '0:772 750',
    'etc/emergency-access/config.yaml': '0:772 640',
    'etc/emergency-access/ntfy.yml': '0:772 640',
    'etc/emergency-access/keys': '0:772 750',
    'etc/emergency-access/keys/schlüssel.txt': '0:772 640',
    'lib/emergency-access': '771:772 700',
    'lib/emergency-access/daemon.lock': '771:772 600',
    'lib/emergency-access/state.db': '771:772 600',
  });
});

test('with any amount of room, backup and restore do all of their work or none', async () => {
  const dir = join(tempDir(), 'disk');
  mkdirSync(dir);
  await run('mount', ['-t', 'tmpfs', '-o', 'size=2m,mode=700', 'tmpfs', dir]);
  onTestFinished(() => run('umount', ['--lazy', dir]));
  const site = await makeSite({ dir });
  await withStore(site, 'for (let i = 0; i < 200; i++) store.audit.append({ event: crypto.randomUUID() })');
  const [archive, filler] = [join(dir, 'backup.age'), join(dir, 'filler')];
  const backUpHere = () => site.cli(['backup', '--out', archive, '--to', RECIPIENT, '--force']);
  const files = () => contents(dir, /^(?!filler|state\/)/);
  const newestEntry = () => withStore(site, 'console.log(store.audit.recent(1))');

  /** Gives it more and more room, until it succeeds. */
  async function squeeze(command) {
    const before = [files(), await newestEntry()];
    for (let room = 0; room < 1 << 20; room += 12 << 10) {
      const { bavail, bsize } = statfsSync(dir);
      writeFileSync(filler, Buffer.alloc(bavail * bsize - room));
      const { code, stderr } = await command();
      rmSync(filler);
      expect(leftovers(dir)).toEqual([]);
      if (code === 0) return expect(room).toBeGreaterThan(0);
      expect([code, stderr], `${room} bytes`).toEqual([1, expect.stringContaining('the disk is full')]);
      expect([files(), await newestEntry()]).toEqual(before);
    }
    expect.unreachable();
  }

  expect((await backUpHere()).code).toBe(0);
  await squeeze(backUpHere);
  site.config.keys.later = keyConfig('later');
  site.save();
  site.write({ 'key.txt': 'a later key' });
  await site.cli(['freeze', 'backup']);
  await squeeze(() => restoreTo(dir, archive, '--force'));
  expect(readFileSync(join(dir, 'key.txt'), 'utf8')).toBe(`${KEY_TEXT}\n`);
  expect(await withStore(site, "console.log(store.table('freeze').names().join())")).toBe('backup');
}, 300_000);

test('a restore that cannot swap its last file puts the others back', async () => {
  const site = await usedSite();
  const archive = await backUp(site);
  site.config.keys.later = keyConfig('later');
  site.save();
  site.write({ 'keys/schlüssel.txt': 'a later key' });
  await withStore(site, "store.audit.append({ event: 'later' })");
  const before = contents(site.dir, /(?<!-wal|-shm|.lock)$/);
  // As a container has its config.
  await run('mount', ['--bind', site.file, site.file]);
  onTestFinished(() => run('umount', ['--lazy', site.file]));
  const { code, stderr } = await restoreTo(site.dir, archive, '--force');
  expect([code, stderr]).toEqual([1, expect.stringMatching(/config.yaml.* cannot be written/)]);
  expect(contents(site.dir, /(?<!-wal|-shm|.lock)$/)).toEqual(before);
});
