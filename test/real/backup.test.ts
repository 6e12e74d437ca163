// Needs age and tar, and root for a mount namespace.
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { backUp, contents, IDENTITY, identityFile, restoreTo } from '../support/backup.ts';
import { exec, MAIN, tempDir } from '../support/cli.ts';
import { keyConfig, makeSite, writeFiles } from '../support/daemon.ts';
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
    'lib/emergency-access/state.db': '771:772 600',
  });
});
