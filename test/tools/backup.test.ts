import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { altered, backUp, contents, RECIPIENT, restoreTo } from '../support/backup.ts';
import { cli, tempDir } from '../support/cli.ts';
import { KEY_TEXT, keyConfig, makeSite, serveSite, startDaemon, writeFiles } from '../support/daemon.ts';
import { damage, databaseOf, runSql, withStore } from '../support/database.ts';

test('moves a whole installation to a new folder, with an audit log that was copied during releases', async () => {
  const long = `keys/${'ü'.repeat(90)}.bin`;
  const site = await makeSite({
    config: {
      keys: { backup: keyConfig('backup'), long: keyConfig('long', { file: long }) },
      files: { dummy_file: 'dummy.txt', log_file: 'daemon.log' },
      monitor: { heartbeat_url_file: '$CREDENTIALS_DIRECTORY/heartbeat' },
      limits: { releases_per_minute: 100_000 },
    },
    backends: { spare: { backend: 'ntfy', ca_file: 'ca.pem', token_file: 'gone' } },
    files: { [long]: Buffer.of(0, 255), 'dummy.txt': 'x', 'ca.pem': 'pem', 'secrets/a': 'tk_secret_a\n', stray: 'x' },
  });
  site.backends.a = { ...site.backends.a, token: undefined, token_file: 'secrets/a' };
  site.save();
  writeFiles(site.dir, { 'credentials/heartbeat': `${site.inbox.url}/beat` });
  const daemon = await site.start();
  const { release_id } = (await daemon.get('backup')).json;
  let copying = true;
  const load = (async () => {
    for (let n = 0; copying && n < 2000; n++) expect((await daemon.get('backup')).status).toBe(200);
  })();
  const archive = join(tempDir(), 'backup.age');
  const made = await site.cli(['backup', '--out', archive, '--to', RECIPIENT]);
  copying = false;
  await load;
  expect([made.code, made.stderr]).toEqual([0, expect.stringMatching(/^Not in the backup: spare.token_file.*\n$/)]);
  expect(readdirSync(join(site.dir, 'state')).filter((name) => name.startsWith('.'))).toEqual([]);

  const dir = join(tempDir(), 'new/place');
  expect((await restoreTo(dir, archive)).code).toBe(0);
  expect(contents(dir, /^(?!state)/)).toEqual(contents(site.dir, /^(?!\.?state|stray|daemon.log)/));
  expect(readdirSync(join(dir, 'state'))).toEqual(['daemon.lock', 'state.db']);
  for (const file of [archive, ...Object.keys(contents(dir)).map((name) => join(dir, name))]) {
    expect(statSync(file).mode & 0o777, file).toBe(0o600);
  }
  const config = join(dir, 'config.yaml');
  expect((await (await startDaemon(config)).get('backup')).json.key_part).toBe(KEY_TEXT);
  expect((await cli(['audit', 'verify', '--config', config])).code).toBe(0);
  expect((await cli(['audit', 'list', '--config', config])).stdout).toMatch(RegExp(`${release_id}.* restored `, 's'));
});

test('opens a backup with its passphrase, however the accents are composed', async () => {
  const site = await makeSite();
  const { bytes } = await site.cli(['backup', '--out', '-'], { input: 'pässphrase\r\n'.normalize('NFD') });
  expect(bytes.toString('latin1', 0, 70)).toMatch(/^age-encryption.org\/v1\n-> scrypt \S+ 18\n/);
  const dir = tempDir();
  writeFileSync(join(dir, 'backup.age'), bytes);
  const args = ['restore', 'backup.age', '--config', 'new/config.yaml'];
  expect((await cli(args, { cwd: dir, input: 'pässphrase' })).code).toBe(0);
  expect(contents(join(dir, 'new'))).toEqual(contents(site.dir));

  // The same passphrase opens the old archive, which shows that nothing is lost with it.
  const again = await site.cli(['backup', '--out', join(dir, 'backup.age'), '--force'], { input: 'pässphrase' });
  expect([again.code, readdirSync(dir)]).toEqual([0, ['backup.age', 'new']]);
});

test('replaces an archive only when told to, and writes none that lacks a key', async () => {
  const site = await makeSite();
  const archive = await backUp(site);
  const first = readFileSync(archive);
  const again = (...flags) => site.cli(['backup', '--out', archive, '--to', RECIPIENT, ...flags]);
  expect(await again()).toMatchObject({ code: 1, stderr: expect.stringContaining('exists already') });
  const secretAsRecipient = await again('--force', '--to', 'AGE-SECRET-KEY-1HUNTER2');
  expect([secretAsRecipient.code, secretAsRecipient.stderr]).toEqual([2, expect.not.stringContaining('HUNTER2')]);
  rmSync(join(site.dir, 'key.txt'));
  expect(await again('--force')).toMatchObject({ code: 1, stderr: expect.stringContaining('lack the key backup') });
  expect(readFileSync(archive)).toEqual(first);
  writeFileSync(join(site.dir, 'key.txt'), 'new');
  expect((await again('--force')).code).toBe(0);
  expect(readFileSync(archive)).not.toEqual(first);
});

test('keeps a broken chain as evidence, and a damaged database out', async () => {
  const site = await makeSite();
  await withStore(site, "for (const event of 'abc') store.audit.append({ event })");
  await runSql(databaseOf(site), 'DELETE FROM audit WHERE seq = 2');
  const restored = await restoreTo(tempDir(), await backUp(site));
  expect([restored.code, restored.stderr]).toEqual([0, expect.stringContaining('not intact. Entry 2 was removed')]);

  damage(databaseOf(site), (bytes) => bytes.fill(0xaa, 4096));
  const out = join(tempDir(), 'backup.age');
  const { code, stderr } = await site.cli(['backup', '--out', out, '--to', RECIPIENT]);
  expect([code, stderr, existsSync(out)]).toEqual([1, expect.stringMatching(/is damaged.*--no-state/s), false]);
  await backUp(site, '--no-state');
});

test('fixes a damaged database with --state-only, and keeps the newer config and the damaged file', async () => {
  const { site, daemon } = await serveSite();
  await daemon.get('backup');
  const archive = await backUp(site);
  await daemon.stop();
  writeFileSync(join(site.dir, 'key.txt'), 'a newer key');
  writeFileSync(databaseOf(site), 'junk');
  expect((await restoreTo(site.dir, archive, '--state-only', '--force')).code).toBe(0);
  expect((await (await site.start()).get('backup')).json.key_part).toBe('a newer key');
  expect(site.record('released')).toHaveLength(2);
  expect(Object.values(contents(site.dir, /before-restore-\w+$/))).toEqual(['junk']);
});

test('keeps the old archive beside the new one, once, wherever it may be the better one', async () => {
  const keys = { backup: keyConfig('backup'), off: keyConfig('off', { file: 'off.txt', disabled: true }) };
  const site = await makeSite({ config: { keys }, files: { 'off.txt': 'a disabled key' } });
  const runDaemon = async () => (await site.start()).stop();
  const loseState = () => rmSync(join(site.dir, 'state'), { recursive: true });
  const addEntry = (event) => withStore(site, `store.audit.append({ event: '${event}' })`);
  await runDaemon();
  const archive = await backUp(site);
  const unmarked = readFileSync(await altered(archive, () => {}));

  for (const [accident, why, ...flags] of [
    [() => {}],
    [() => site.write({ 'key.txt': 'the-key-t' }), 'no command changed it'],
    [() => {}],
    [() => site.cli(['key', 'accept', 'backup']).then(() => rmSync(join(site.dir, 'off.txt'))), 'off is disabled'],
    [() => [delete keys.off, site.save()], 'the key off. It is gone from the config'],
    [loseState, 'has vanished'],
    [runDaemon],
    // Both audit logs are empty.
    [() => [loseState(), runDaemon()][1], 'has vanished'],
    [() => addEntry('first')],
    [() => [loseState(), addEntry('other')][1], 'has vanished'],
    [() => {}, 'it holds the state', '--no-state'],
    [() => writeFileSync(archive, unmarked), 'does not say which state'],
  ]) {
    await accident();
    const [old, count] = [readFileSync(archive), readdirSync(dirname(archive)).length];
    const made = await site.cli(['backup', '--out', archive, '--to', RECIPIENT, '--force', '--json', ...flags]);
    expect([made.code, readdirSync(dirname(archive)).length - count], `${accident}`).toEqual([0, why ? 1 : 0]);
    expect(readFileSync(archive).equals(old)).toBe(false);
    if (!why) continue;
    expect(made.stderr).toMatch(RegExp(`old archive is kept.*${why}`, 's'));
    expect(readFileSync(JSON.parse(made.stdout).kept)).toEqual(old);
  }
}, 300_000);
