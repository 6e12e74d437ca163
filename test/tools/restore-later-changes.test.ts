// What a restore does with the keys and logins that the owner has withdrawn since the backup.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import argon2 from 'argon2';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { keepCurrentLogins, readCurrentConfig } from '../../tools/backup/current-logins.ts';
import { futureConfig } from '../../tools/backup/place.ts';
import { backUp, restoreTo } from '../support/backup.ts';
import { tempDir } from '../support/cli.ts';
import { HASH, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';

const NEW_HASH = await argon2.hash('a new password', { memoryCost: 64, timeCost: 1, parallelism: 1 });
const [OLD_SECRET, NEW_SECRET] = ['GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ', 'MFRGGZDFMZTWQ2LKNNWG23TPOBYXE43U'];

async function restoreJson(dir, archive, ...flags) {
  const { code, stdout, stderr } = await restoreTo(dir, archive, '--json', ...flags);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

const runDaemon = async (site) => (await site.start()).stop();

/** A backup, and after it one change of each kind. */
async function siteWithLaterChanges(...backupFlags) {
  const ids = ['same', 'renamed', 'removed', 'rekeyed', 'disabled', 'locked', 'narrowed'];
  const login = () => ({ password_hash: HASH });
  const team = keyConfig('team', { unlock: [{ approvals: 1 }], approvers: { ana: login(), bo: login() } });
  const checkin_tokens = { lost: { hash: sha256('lost') }, laptop: { hash: sha256('laptop') } };
  const site = await makeSite({
    config: {
      keys: { ...Object.fromEntries(ids.map((id) => [id, keyConfig(id)])), team },
      owner: { ...login(), totp_secret_file: 'totp', backends: ['c'], checkin_tokens },
    },
    files: { totp: OLD_SECRET },
  });
  await runDaemon(site);
  const archive = await backUp(site, ...backupFlags);

  const { keys, owner, routes } = site.config;
  keys.newName = keys.renamed;
  for (const id of ['renamed', 'removed']) delete keys[id];
  for (const section of [keys.rekeyed, owner, team.approvers.ana]) section.password_hash = NEW_HASH;
  keys.disabled.disabled = true;
  keys.locked.unlock = [];
  keys.narrowed.allow_from = ['192.0.2.0/24'];
  routes.health_password_hash = NEW_HASH;
  delete team.approvers.bo;
  delete checkin_tokens.lost;
  site.save();
  site.write({ totp: NEW_SECRET });
  await runDaemon(site);
  return { site, archive };
}

test.each([[[]], [['--no-state']]])('freezes withdrawn keys and keeps the current logins (%j)', async (flags) => {
  const { site, archive } = await siteWithLaterChanges(...flags);
  const result = await restoreJson(site.dir, archive, '--force');
  expect(result.frozen).toEqual([
    { key_id: 'removed', reason: 'removed' },
    { key_id: 'rekeyed', reason: 'login_changed' },
    { key_id: 'disabled', reason: 'disabled' },
    { key_id: 'locked', reason: 'lock_added' },
  ]);
  expect(result.logins.map(({ login, action }) => `${action} ${login}`)).toEqual([
    'kept health',
    'kept owner',
    'kept approver ana of team',
    'removed approver bo of team',
  ]);
  expect(result.warnings[0]).toBe('The key narrowed gets back its earlier allow_from.');
  expect(readFileSync(join(site.dir, 'totp'), 'utf8')).toBe(NEW_SECRET);

  const daemon = await site.start();
  const status = async (path, auth, method) => (await daemon.request(path, { auth, method })).status;
  const expected = { same: 200, renamed: 200, removed: 403, rekeyed: 403, disabled: 403, locked: 403, team: 423 };
  for (const [id, code] of Object.entries(expected)) expect((await daemon.get(id)).status, id).toBe(code);
  for (const [path, user] of [
    ['/owner', 'owner'],
    ['/health/metrics', 'health'],
    ['/team/approve', 'ana'],
  ]) {
    expect([await status(path, `${user}:${PASSWORD}`), await status(path, `${user}:a new password`)]).toEqual([
      401, 200,
    ]);
  }
  expect(await status('/team/approve', `bo:${PASSWORD}`)).toBe(401);
  expect(await status('/checkin/lost', undefined, 'POST')).not.toBe(200);
  expect(await status('/checkin/laptop', undefined, 'POST')).toBe(200);
});

test('on a new host, freezes nothing and says what may be back', async () => {
  const { site, archive } = await siteWithLaterChanges();
  const mayBeBack = { frozen: [], logins: [], warnings: [expect.stringMatching(/may be back: replaced passwords/)] };
  const standby = tempDir();
  expect(await restoreJson(standby, archive)).toMatchObject({ ...mayBeBack, holds: [] });

  // That host's state is older than the next backup, although its audit log has the same start.
  site.config.keys.same.password_hash = NEW_HASH;
  site.save();
  expect(await restoreJson(standby, await backUp(site), '--force')).toMatchObject(mayBeBack);

  // Without a config, the state still knows the keys.
  rmSync(site.file);
  const { frozen, warnings } = await restoreJson(site.dir, archive, '--dry-run');
  expect(frozen.map(({ key_id }) => key_id)).toEqual(['removed', 'rekeyed']);
  expect(warnings.at(-1)).toContain('The current config is missing');
});

/** Merges the site's current logins into `text`, and returns the config that results. */
function merged(site, text) {
  const files = new Map([[site.file, Buffer.from(text)]]);
  const logins = keepCurrentLogins(futureConfig(site.file, files), files, readCurrentConfig(site.file));
  return { logins, config: futureConfig(site.file, files), text: `${files.get(site.file)}` };
}

test('disables a removed login that the restored config needs', async () => {
  const approvers = { ana: { password_hash: HASH } };
  const keys = { backup: keyConfig('backup', { unlock: [{ approvals: 1 }], approvers }) };
  const site = await makeSite({ config: { keys, owner: { password_hash: HASH, backends: ['c'] } } });
  const old = `# A comment.\n${readFileSync(site.file)}`;
  site.write({ 'config.yaml': { ...site.config, owner: undefined, keys: { backup: keyConfig('backup') } } });
  const { logins, config, text } = merged(site, old);
  expect(logins.map(({ action }) => action)).toEqual(['disabled', 'disabled']);
  for (const { password_hash } of [config.owner, config.keys.get('backup').approvers.get('ana')]) {
    expect(await argon2.verify(password_hash, PASSWORD)).toBe(false);
  }
  expect(text).toMatch(/^# A comment/);
});

test('keeps a current login that the backup shares through a YAML anchor', async () => {
  const site = await makeSite();
  const old = readFileSync(site.file, 'utf8')
    .replace(HASH, () => `&hash ${HASH}`)
    .replace(/ password_hash: .*/, ' password_hash: *hash');
  site.config.routes.health_password_hash = NEW_HASH;
  site.save();
  const { config } = merged(site, old);
  expect([config.routes.health_password_hash, config.keys.get('backup').password_hash]).toEqual([NEW_HASH, HASH]);
  expect(config.server).toEqual(loadConfig(site.file).server);
});

test('takes a login from the backup where the current one is damaged', async () => {
  const site = await makeSite({ config: { owner: { password_hash: HASH, backends: ['c'] } } });
  const old = readFileSync(site.file, 'utf8');
  site.write({
    'config.yaml': { ...site.config, routes: undefined, owner: { password_hash: 'cut', backends: ['c'] } },
  });
  expect(merged(site, old)).toMatchObject({ logins: [], text: old });
});
