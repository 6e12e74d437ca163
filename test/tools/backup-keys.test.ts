// Damaged and changed keys, in backups and after restores.
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { seal } from '../../src/keys/seal.ts';
import { readStatus } from '../../src/monitor/status.ts';
import { Store } from '../../src/store/store.ts';
import { StoredLocks } from '../../src/unlock/stored-locks.ts';
import { systemClock } from '../../src/util/clock.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { altered, backUp, contents, RECIPIENT, restoreTo } from '../support/backup.ts';
import { tempDir } from '../support/cli.ts';
import { HASH, KEY_TEXT, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';

const SEALED = await seal(Buffer.from(KEY_TEXT), PASSWORD);
const FLIPPED = SEALED.with(-1, SEALED.at(-1) ^ 1);

const runDaemon = async (site) => (await site.start()).stop();

function siteWithSealedKey() {
  const sealed = keyConfig('sealed', { file: 'sealed.age', sealed: true, sha256: sha256(SEALED) });
  return makeSite({ config: { keys: { backup: keyConfig('backup'), sealed } }, files: { 'sealed.age': SEALED } });
}

/** The keys that status calls changed. It reads a copy, since this process never really closes a database. */
function changedKeys(site) {
  const dir = tempDir();
  cpSync(join(site.dir, 'state'), dir, { recursive: true, filter: (path) => !/(\.sock|reserve)$/.test(path) });
  const [config, store] = [loadConfig(site.file), new Store(dir, systemClock)];
  const context = { config: () => config, clock: systemClock, store };
  const status = JSON.stringify(readStatus(context, new StoredLocks(context)));
  store.close();
  return [...new Set(status.match(/(?<=key )\w+(?=: \S+ has changed)/g))];
}

test('writes no archive while an active key could not be released', async () => {
  const site = await siteWithSealedKey();
  await runDaemon(site);
  const archive = await backUp(site);
  const good = readFileSync(archive);
  const { sealed } = site.config.keys;
  for (const [files, options, why] of [
    [{ 'sealed.age': FLIPPED, 'key.txt': ' \n' }, {}, /key backup: .* is empty.*key sealed: .*SHA-256 differs/s],
    [{ 'sealed.age': SEALED, 'key.txt': KEY_TEXT }, { password_hash: HASH.replace('t=1', 't=2') }, /does not open/],
    [{}, { sealed: false }, /is sealed, but the config/],
  ]) {
    site.config.keys.sealed = { ...sealed, ...options };
    site.save();
    site.write(files);
    const { code, stderr } = await site.cli(['backup', '--out', archive, '--to', RECIPIENT, '--force']);
    expect([code, stderr]).toEqual([1, expect.stringMatching(why)]);
    expect(readFileSync(archive)).toEqual(good);
  }
});

test('restores the rest of an archive with a damaged key, and never puts that over a file', async () => {
  const site = await siteWithSealedKey();
  const intact = await backUp(site);
  const flipped = await altered(intact, (_, members) => members.set('config/sealed.age', FLIPPED));
  const lacking = await altered(intact, (manifest) => manifest.files.splice(2, 1));
  for (const [archive, flag] of [
    [flipped, '--dry-run'],
    [flipped, '--force'],
    [lacking, '--force'],
  ]) {
    site.write({ 'key.txt': 'a later key' });
    const { code, stderr } = await restoreTo(site.dir, archive, flag);
    expect([code, stderr]).toEqual([1, expect.stringContaining('The key sealed is damaged in the backup')]);
    expect(stderr).not.toContain('is intact');
    expect(readFileSync(join(site.dir, 'sealed.age'))).toEqual(SEALED);
    expect(readFileSync(join(site.dir, 'key.txt'), 'utf8')).toBe(flag === '--force' ? `${KEY_TEXT}\n` : 'a later key');
  }
});

test('after a restore, just those keys count as changed that no command changed', async () => {
  const ids = ['cutBefore', 'cutAfter', 'accepted', 'rotated', 'sealed', 'removed'];
  const site = await makeSite({
    config: { keys: Object.fromEntries(ids.map((id) => [id, keyConfig(id, { file: id })])) },
    files: Object.fromEntries(ids.map((id) => [id, `the key ${id}`])),
  });
  const run = async (...args) => expect(await site.cli(args, { input: 'a new key' })).toMatchObject({ code: 0 });
  const restore = async (...args) => expect(await restoreTo(site.dir, ...args, '--force')).toMatchObject({ code: 0 });
  await runDaemon(site);
  const stateless = await backUp(site, '--no-state');
  site.write({ cutBefore: 'the', accepted: 'by hand' });
  const archive = await backUp(site);
  site.write({ cutAfter: 'the' });
  await run('key', 'accept', 'accepted');
  await run('key', 'rotate', 'rotated', '--stdin');
  await run('key', 'seal', 'sealed', '--remove-file');
  await run('key', 'remove', 'removed', '--yes');

  await restore(archive, '--state-only');
  expect(changedKeys(site)).toEqual(['cutBefore', 'cutAfter']);
  const stored = Object.values(contents(site.dir, /state\.db(-wal)?$/)).join();
  expect(ids.filter((id) => stored.includes(sha256(`the key ${id}`)))).toEqual(['cutBefore', 'cutAfter']);

  // A new database takes the files as it finds them, and knows of no acceptance.
  rmSync(join(site.dir, 'state'), { recursive: true });
  await runDaemon(site);
  await restore(archive, '--state-only');
  expect(changedKeys(site)).toEqual(['cutBefore', 'cutAfter', 'accepted']);

  await restore(archive);
  expect(changedKeys(site)).toEqual(['cutBefore', 'accepted']);
  await run('key', 'rotate', 'rotated', '--stdin');
  await restore(stateless);
  expect(changedKeys(site)).toEqual([]);
  site.write({ rotated: 'the' });
  expect(changedKeys(site)).toEqual(['rotated']);
}, 300_000);
