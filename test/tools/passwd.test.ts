import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { verifyPassword } from '../../src/auth/password.ts';
import { loadConfig } from '../../src/config/load.ts';
import { HASH, KEY_TEXT, keyConfig, makeSite, PASSWORD, serveSite } from '../support/daemon.ts';
import { expectRefused, fetchKey, json, snapshot } from '../support/keys.ts';

test("a key's old password stops working, and only its hash changes", async () => {
  const site = await makeSite();
  const before = snapshot(site.dir)['config.yaml'].split('\n');
  const login = await json(site, ['passwd', 'backup']);
  const changed = snapshot(site.dir)
    ['config.yaml'].split('\n')
    .filter((line, i) => line !== before[i]);
  expect(changed).toEqual([expect.stringMatching(/^ {4}password_hash: \$argon2id/)]);
  const daemon = await site.start();
  expect((await daemon.get('backup')).status).toBe(401);
  expect((await fetchKey(daemon, { route: '/backup', ...login })).status).toBe(200);
});

test("a chosen health password is not printed, and goes quoted into the timer's private file", async () => {
  const site = await makeSite({ config: { server: { host: '::1', port: 1128 } } });
  const input = 'a "quoted" back\\slash';
  expect(await json(site, ['passwd', 'health', '--stdin'], { input })).toEqual({ username: 'health', changed: true });
  expect(await verifyPassword(loadConfig(site.file).routes.health_password_hash, input)).toBe(true);
  expect(snapshot(site.dir)['health.curl']).toContain(
    'url = "http://[::1]:1128/health"\nuser = "health:a \\"quoted\\" back\\\\slash"\n',
  );
  expect(statSync(join(site.dir, 'health.curl')).mode & 0o777).toBe(0o600);
});

test('repairs a config step by step: a missing owner, a placeholder hash, a missing approver', async () => {
  const approvers = { ana: { password_hash: HASH } };
  const team = keyConfig('team', { password_hash: 'CHANGE_ME', unlock: [{ approvals: 2 }], approvers });
  const site = await makeSite({ config: { keys: { team } } });
  const { code, stderr } = await site.cli(['passwd', 'owner', '--backends', 'c']);
  expect([code, stderr]).toEqual([0, expect.stringContaining('other errors')]);
  await json(site, ['passwd', 'team']);
  await expectRefused(site, ['passwd', 'team', '--approver', 'anna'], 1, 'Did you mean ana?');
  const { password } = await json(site, ['passwd', 'team', '--approver', 'bo', '--backends', 'b']);

  const { owner, keys } = loadConfig(site.file);
  expect(owner.backends).toEqual(['c']);
  expect(await verifyPassword(keys.get('team').approvers.get('bo').password_hash, password)).toBe(true);
});

test('repairs a sealed key whose hash was changed, broken or removed by hand', async () => {
  const { site, daemon } = await serveSite();
  let login = await json(site, ['key', 'seal', 'backup']);
  for (const line of [`password_hash: ${HASH}`, 'password_hash: $argon2id$v=19$m=', '']) {
    const { password_hash } = loadConfig(site.file).keys.get('backup');
    site.write({
      'config.yaml': snapshot(site.dir)['config.yaml'].replace(`password_hash: ${password_hash}`, () => line),
    });
    await daemon.reload();
    expect((await site.cli(['passwd', 'backup'], { input: PASSWORD })).code).toBe(1);
    login = await json(site, ['passwd', 'backup'], { input: login.password });
    expect((await fetchKey(daemon, { route: '/backup', ...login })).json.key_part).toBe(KEY_TEXT);
  }
  expect((await json(site, ['validate'])).warnings).toEqual([]);
});
