import { readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { generateX25519Identity } from 'age-encryption';
import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../src/util/time.ts';
import { altered, backUp, contents, identityFile, restoreTo } from '../support/backup.ts';
import { cli, tempDir } from '../support/cli.ts';
import { eventually, HASH, KEY_TEXT, keyConfig, makeSite, serveSite, writeFiles } from '../support/daemon.ts';
import { databaseOf, runSql, withStore } from '../support/database.ts';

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
  const closed = { open: false, login: expect.any(String), rules: expect.anything() };
  expect([await lockOf('open'), await lockOf('asked')]).toEqual([
    closed,
    { ...closed, deniedUntil: expect.any(Number) },
  ]);
  expect(site.record('closed')).toMatchObject([{ key_id: 'open', by: 'restore' }]);
  const restarted = await site.start();
  expect((await restarted.get('asked')).json.state).toBe('denied');
  expect(inbox.to('a', /Key requested: asked/)).toHaveLength(1);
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
  const unasked = await restoreTo(site.dir, archive);
  expect([unasked.code, unasked.stderr]).toEqual([1, expect.stringMatching(/:\n.*key.txt\n.*state.db\n.*--force/)]);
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

test('restores nothing from an archive that is damaged, and says what is wrong with it', async () => {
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
  const wrongIdentity = identityFile(await generateX25519Identity());
  const { stderr } = await cli(['restore', archive, '--identity', wrongIdentity, '--config', join(dir, 'config.yaml')]);
  expect(stderr).toContain('does not open with this identity');
  expect(contents(dir)).toEqual({});
});

test('takes an archive from a pipe, and one that was packed again in another order', async () => {
  const site = await makeSite();
  await withStore(site, "store.audit.append({ event: 'checkin' })");
  const archive = await altered(await backUp(site), (_, members) => {
    const key = members.get('config/key.txt');
    members.delete('config/key.txt');
    members.set('config/key.txt', key);
  });
  const dir = tempDir();
  const args = ['restore', '-', '--identity', identityFile(), '--config', join(dir, 'config.yaml')];
  expect((await cli(args, { input: readFileSync(archive) })).code).toBe(0);
  const namesIn = (folder) => Object.keys(contents(folder, /(?<!-wal|-shm|\.lock)$/));
  expect(namesIn(dir)).toEqual(namesIn(site.dir));
});

test('keeps what remains of later pauses and denials, and all freezes, through renames and damage', async () => {
  const locked = (id) => keyConfig(id, { unlock: [{ wait: '1d' }, { silence: '30d' }], deny_for: '10d' });
  const keys = { denied: locked('denied'), before: locked('before'), thawed: keyConfig('thawed') };
  const site = await makeSite({ config: { keys, owner: { password_hash: HASH, backends: ['c'] } } });
  const run = async (...args) => expect(await site.cli(args)).toMatchObject({ code: 0 });
  const setClock = (ms) => withStore(site, `store.table('clock').set('running', { run: ${ms}, mono: 0, lease: 0 })`);
  await setClock(5 * DAY);
  await run('freeze', 'thawed');
  const archive = await backUp(site);

  await setClock(100 * DAY);
  site.config.keys = { denied: keys.denied, after: keys.before, thawed: keys.thawed, added: keyConfig('added') };
  site.save();
  await run('unfreeze', 'thawed');
  await run('freeze', 'after', 'added');
  await run('deny', 'denied');
  await run('pause', '--for', '300d');
  await setClock(102 * DAY);
  await runSql(databaseOf(site), "UPDATE state SET value = '{' WHERE name = 'after'; DROP TABLE audit");

  const trial = await restoreTo(site.dir, archive, '--dry-run');
  expect(trial.stderr).toContain('Not all of');
  expect(trial.stdout.match(/^keep .*/gm).sort()).toEqual([
    'keep    the denial of denied, with 8d left',
    'keep    the freeze of added',
    'keep    the freeze of before',
    'keep    the freeze of thawed',
    'keep    the pause, with 298d left',
  ]);
  expect(JSON.parse((await restoreTo(site.dir, archive, '--force', '--json')).stdout).holds).toHaveLength(5);

  // The key that the backup lacked comes back.
  site.config.keys = { ...keys, added: keyConfig('added') };
  site.save();
  const daemon = await site.start();
  for (const id of ['before', 'thawed', 'added']) expect((await daemon.get(id)).json.code, id).toBe('key_disabled');
  const { lock } = JSON.parse((await site.cli(['status', '--json'])).stdout).keys.find(({ id }) => id === 'denied');
  const hoursTo = (time) => Math.round((Date.parse(time) - Date.now()) / HOUR);
  expect([lock.state, hoursTo(lock.retry_at), hoursTo(lock.silence.paused_until)]).toEqual([
    'denied',
    8 * 24,
    298 * 24,
  ]);
});

test('takes the freezes from where the current config has its state', async () => {
  const site = await makeSite();
  await withStore(site, '');
  const archives = [await backUp(site), await backUp(site, '--no-state')];
  for (const archive of archives) {
    rmSync(join(site.dir, 'state'), { recursive: true });
    site.config.files = { state_dir: 'moved' };
    site.save();
    await site.cli(['freeze', 'backup']);
    expect((await restoreTo(site.dir, archive, '--force')).code).toBe(0);
    expect(await withStore(site, "console.log(store.table('freeze').names().join())")).toBe('backup');
  }
});
