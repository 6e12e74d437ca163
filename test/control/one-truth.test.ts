// What a command says is what the running daemon does.
import { appendFileSync, rmSync } from 'node:fs';
import argon2 from 'argon2';
import { expect, test } from 'vitest';
import { eventually, KEY_TEXT, keyConfig, makeSite, PASSWORD, serveSite } from '../support/daemon.ts';
import { json } from '../support/keys.ts';
import { serveLocked } from '../support/unlock.ts';

const WAIT = { unlock: [{ wait: '7d' }] };
const PENDING = /config\.yaml changed .* not active/;

test('passwd makes the new password and earlier hand edits active, unless it is given --no-reload', async () => {
  const { site, daemon } = await serveSite();
  const status = async (password) => (await daemon.get('backup', { auth: `backup:${password}` })).status;
  site.config.limits = { releases_per_minute: 99 };
  site.save();
  const { stdout, stderr } = await site.cli(['passwd', 'backup', '--json']);
  const { password } = JSON.parse(stdout);
  expect(stderr).toMatch(/Now active:\n {2}key backup: password_hash changed\n {2}limits: releases_per_minute changed/);
  expect(await Promise.all([password, PASSWORD].map(status))).toEqual([200, 401]);

  const later = await json(site, ['passwd', 'backup', '--no-reload']);
  expect(await status(password)).toBe(200);
  expect((await json(site, ['reload'])).changes).toEqual(['key backup: password_hash changed']);
  expect(await status(later.password)).toBe(200);
});

test('passwd still shows the new password if the daemon refuses the reload', async () => {
  const { site, daemon } = await serveSite();
  appendFileSync(site.file, 'limitz: 1\n');
  const { code, stdout, stderr } = await site.cli(['passwd', 'backup']);
  expect([code, stdout]).toEqual([1, expect.stringMatching(/Password: +\S{29}/)]);
  expect(stderr).toMatch(/Did you mean limits[\s\S]*saved, but NOT active/);
  expect((await daemon.get('backup')).status).toBe(200);
  expect((await site.cli(['reload'])).code).toBe(1);
  await daemon.stop();
  expect(await site.cli(['reload'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('No daemon is running'),
  });
});

test('until a hand edit is reloaded, commands use the config that the daemon has loaded', async () => {
  const { site, daemon } = await serveLocked(WAIT);
  Object.assign(site.config.keys.plain, { disabled: true, unlock: [] });
  site.save();
  const [status, check, drill, deny, health] = await Promise.all([
    json(site, ['status']),
    json(site, ['check']),
    site.cli(['drill', 'plain']),
    site.cli(['deny', 'plain']),
    daemon.get('health'),
  ]);
  expect(status).toMatchObject({ running: true, keys: [{}, { id: 'plain', releasable: true }] });
  expect([status.warnings, health.json.warnings]).toEqual(Array(2).fill([expect.stringMatching(PENDING)]));
  expect([check.warnings[0], drill.stderr]).toEqual(
    Array(2).fill(expect.stringContaining('changed since the daemon read them')),
  );
  expect(deny).toMatchObject({ code: 1, stderr: expect.stringContaining('has no unlock rules') });
  expect((await daemon.get('plain')).status).toBe(200);

  await json(site, ['reload']);
  expect((await daemon.get('plain')).json.code).toBe('key_disabled');
  expect((await daemon.get('health')).json.warnings).toEqual(['key plain is disabled']);
});

test('a check-in reaches a key that was renamed by hand', async () => {
  const { site, daemon } = await serveLocked({ unlock: [{ silence: '1s', grace: '7d' }] });
  await eventually(() => expect(site.record('grace_started')).toHaveLength(1));
  site.config.keys = { renamed: site.config.keys.estate };
  site.save();
  expect((await json(site, ['pause', '--for', '30d'])).keys).toMatchObject([{ key_id: 'estate', stage: 'active' }]);
  await daemon.reload();
  expect((await json(site, ['checkin'])).keys).toMatchObject([{ key_id: 'renamed', paused_until: expect.any(String) }]);
  expect(site.record('lock_dropped')).toMatchObject([{ key_id: 'estate' }]);
});

test('deny, checkin and freeze work with a typo in the config, and with no config at all', async () => {
  const { site, daemon } = await serveLocked(WAIT);
  await daemon.get('estate');
  appendFileSync(site.file, '\t[oops\n');
  expect((await json(site, ['deny', 'estate'])).state).toBe('denied');
  expect((await daemon.get('estate')).json.state).toBe('denied');
  rmSync(site.file);
  await Promise.all([json(site, ['checkin']), json(site, ['freeze', 'plain'])]);
  expect((await daemon.get('plain')).status).toBe(403);
});

test('an open key is locked again when it gets a new login', async () => {
  const { site, daemon, owner } = await serveLocked({ unlock: [] });
  await owner('keys/estate/grant');
  const password_hash = await argon2.hash('new', { memoryCost: 64, timeCost: 1, parallelism: 1 });
  site.config.keys.estate = keyConfig('estate', { username: 'heir', password_hash, unlock: [{ wait: '30d' }] });
  site.save();
  await daemon.reload();
  expect((await daemon.get('estate', { auth: 'heir:new' })).json).toMatchObject({ code: 'locked', state: 'waiting' });
  expect(site.record('login_changed')).toHaveLength(1);
});

test('a running release is refused if its password is changed', async () => {
  const { site, daemon, inbox } = await serveSite({ config: { notifications: { timeout: '50s' } } });
  inbox.modes.b = ({ title }) => title.startsWith('Emergency') && site.cli(['passwd', 'backup']);
  const { status, text } = await daemon.get('backup');
  expect([status, text.includes(KEY_TEXT), site.record('released')]).toEqual([401, false, []]);
});

test("check and drill use the daemon's credentials, which the shell lacks", async () => {
  const site = await makeSite({ files: { 'private/token': 'tk_secret_a' } });
  site.backends.a = { ...site.backends.a, token: undefined, token_file: '$CREDENTIALS_DIRECTORY/token' };
  site.save();
  await site.start({ env: { CREDENTIALS_DIRECTORY: `${site.dir}/private` } });
  expect((await json(site, ['check'])).backends.a).toMatchObject({
    success: true,
    confirmed: false,
    confirm_with: 'emergency-access drill --backends a',
  });
  expect((await json(site, ['drill', '--backends', 'a,c'])).success).toBe(true);

  const confirmed = async () =>
    (await json(site, ['status'])).backends.filter((one) => one.confirmed).map(({ name }) => name);
  site.config.keys.backup.backends = ['a', 'b', 'c'];
  site.backends.a.topic = 'another';
  site.save();
  await json(site, ['reload']);
  expect((await confirmed()).filter((name) => name !== 'health')).toEqual(['c']);
});

test('a key that is rotated in place is said to be active, although the reload fails', async () => {
  const { site, daemon } = await serveSite();
  appendFileSync(site.file, 'limitz: 1\n');
  const { code, stderr } = await site.cli(['key', 'rotate', 'backup', '--stdin'], { input: 'the new key' });
  expect([code, stderr.includes('NOT active')]).toEqual([1, false]);
  expect(stderr).toContain('holders of backup get it from now on');
  expect((await daemon.get('backup')).json.key_part).toBe('the new key');
});
