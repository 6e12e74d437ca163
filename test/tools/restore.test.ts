import { readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { Decrypter, Encrypter, generateX25519Identity } from 'age-encryption';
import { expect, test } from 'vitest';
import { pack, unpack } from '../../tools/backup/tar.ts';
import { backUp, contents, IDENTITY, identityFile, RECIPIENT, restoreTo } from '../support/backup.ts';
import { cli, tempDir } from '../support/cli.ts';
import { eventually, HASH, KEY_TEXT, keyConfig, makeSite, serveSite, writeFiles } from '../support/daemon.ts';
import { withStore } from '../support/database.ts';

/** Makes another archive of a real one, as anyone who knows the recipient could. */
async function altered(archive, change) {
  const [decrypter, encrypter, file] = [new Decrypter(), new Encrypter(), join(tempDir(), 'altered.age')];
  decrypter.addIdentity(IDENTITY);
  encrypter.addRecipient(RECIPIENT);
  const members = unpack(gunzipSync(await decrypter.decrypt(readFileSync(archive))));
  const manifest = JSON.parse(members.get('manifest.json'));
  change(manifest, members);
  members.set('manifest.json', Buffer.from(JSON.stringify(manifest)));
  writeFileSync(file, await encrypter.encrypt(gzipSync(Buffer.concat([...pack(members, 0)]))));
  return file;
}

test('never revives an open key or a request that was denied since', async () => {
  const keys = {
    open: keyConfig('open', { unlock: [{ wait: '1s' }] }),
    asked: keyConfig('asked', { unlock: [{ wait: '7d' }] }),
  };
  const { site, daemon, inbox } = await serveSite({
    config: { keys, owner: { password_hash: HASH, backends: ['c'] } },
  });
  const lockOf = async (id) =>
    JSON.parse(await withStore(site, `console.log(JSON.stringify(store.table('lock').get('${id}')))`));
  await daemon.get('open');
  await eventually(async () => expect((await lockOf('open')).open).toBe(true));
  expect((await daemon.get('open')).status).toBe(200);
  expect((await daemon.get('asked')).json.state).toBe('waiting');
  const archive = await backUp(site);
  expect((await site.cli(['deny', 'asked'])).code).toBe(0);
  await daemon.stop();

  expect((await restoreTo(site.dir, archive, '--force')).code).toBe(0);
  for (const id of ['open', 'asked']) expect(await lockOf(id)).toEqual({ open: false });
  expect(site.record('closed')).toMatchObject([{ key_id: 'open', by: 'restore' }]);
  const restarted = await site.start();
  expect((await restarted.get('asked')).status).toBe(423);
  expect(inbox.to('a', /Key requested: asked/)).toHaveLength(2);
});

test('replaces nothing unasked, nor under a running daemon, and keeps what it replaces', async () => {
  const { site, daemon } = await serveSite();
  await daemon.get('backup');
  const archive = await backUp(site);
  const elsewhere = tempDir();
  writeFiles(elsewhere, { linked: 'a newer key' });
  rmSync(join(site.dir, 'key.txt'));
  symlinkSync(join(elsewhere, 'linked'), join(site.dir, 'key.txt'));
  const before = contents(site.dir, /^(?!state)/);

  const unasked = await restoreTo(site.dir, archive);
  expect([unasked.code, unasked.stderr]).toEqual([1, expect.stringMatching(/:\n.*key.txt\n.*state.db\n.*--force/)]);
  expect(await restoreTo(site.dir, archive, '--force')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Stop the daemon'),
  });
  const trial = JSON.parse((await restoreTo(site.dir, archive, '--force', '--dry-run', '--json')).stdout);
  expect(trial.files.map(({ action }) => action)).toEqual(['same', 'replace', 'same', 'replace']);
  expect(contents(site.dir, /^(?!state)/)).toEqual(before);
  expect((await daemon.get('backup')).json.key_part).toBe('a newer key');

  // Killed, so that its last entries are in the log only.
  await daemon.stop('SIGKILL');
  expect((await restoreTo(site.dir, archive, '--force')).code).toBe(0);
  expect(readFileSync(join(site.dir, 'key.txt'), 'utf8')).toBe(`${KEY_TEXT}\n`);
  expect(contents(elsewhere)).toEqual({ linked: 'a newer key' });
  expect(site.record('released')).toHaveLength(1);
  const kept = Object.values(contents(site.dir, /before-restore/)).join('');
  expect(kept).toContain('a newer key');
  expect(kept.match(/"event":"released"/g).length).toBeGreaterThanOrEqual(2);
});

test("writes outside the config's folder only when allowed", async () => {
  const outside = tempDir();
  const site = await makeSite({ config: { keys: { backup: keyConfig('backup', { file: join(outside, 'keys/k') }) } } });
  await withStore(site, '');
  const plain = { ...site.config, keys: { backup: keyConfig('backup') } };
  writeFiles(outside, { 'keys/k': KEY_TEXT });
  const archive = await backUp(site);
  rmSync(join(outside, 'keys'), { recursive: true });
  const climbing = await altered(archive, (manifest) => (manifest.files[1].path = 'sub/../../escaped'));
  const movingState = await altered(archive, (manifest, members) => {
    manifest.files[1].path = 'key.txt';
    members.set('config/config.yaml', Buffer.from(JSON.stringify({ ...plain, files: { state_dir: outside } })));
  });
  const parent = tempDir();
  for (const file of [archive, climbing, movingState]) {
    const { code, stderr } = await restoreTo(join(parent, 'etc'), file, '--force');
    expect([code, stderr]).toEqual([1, expect.stringContaining('--allow-outside')]);
  }
  expect([readdirSync(parent), readdirSync(outside)]).toEqual([[], []]);
  expect((await restoreTo(join(parent, 'etc'), archive, '--allow-outside')).code).toBe(0);
  expect(contents(outside)).toEqual({ 'keys/k': KEY_TEXT });
});

test('restores nothing from an archive that is not sound, and says what is wrong with it', async () => {
  const site = await makeSite();
  await withStore(site, "store.audit.append({ event: 'checkin' })");
  const archive = await backUp(site);
  const [bytes, bad, dir] = [readFileSync(archive), tempDir(), tempDir()];
  writeFiles(bad, { flipped: bytes.with(400, bytes[400] ^ 1), short: bytes.subarray(0, -1), text: 'hello' });
  for (const [file, message] of [
    [join(bad, 'flipped'), 'is damaged or cut short'],
    [join(bad, 'short'), 'is damaged or cut short'],
    [join(bad, 'text'), 'it is not an age file'],
    [await altered(archive, (manifest) => (manifest.version = 2)), 'format 2, from a newer'],
    [await altered(archive, (manifest) => (manifest.head = '1-0')), 'The state in the backup is damaged'],
    [await altered(archive, (_, members) => members.delete('config/key.txt')), 'it lacks config/key.txt'],
    [await altered(archive, (_, members) => members.get('state/state.db').fill(7, 4096)), 'backup is damaged'],
    [await altered(archive, (_, members) => members.set('config/config.yaml', Buffer.from('kys: 1'))), 'not an option'],
  ]) {
    expect(await restoreTo(dir, file)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  }
  const stranger = identityFile(await generateX25519Identity());
  const { stderr } = await cli(['restore', archive, '--identity', stranger, '--config', join(dir, 'config.yaml')]);
  expect(stderr).toContain('does not open with this identity');
  expect(contents(dir)).toEqual({});
});
