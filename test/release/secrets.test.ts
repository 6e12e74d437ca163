import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventually, HASH, KEY_TEXT, keyConfig, PASSWORD, serveSite } from '../support/daemon.ts';

test('no key, password, hash or token is in a log, alert, error, health answer, metric or the database', async () => {
  const keys = { backup: keyConfig('backup'), lost: keyConfig('lost', { file: 'nowhere' }) };
  const owner = { password_hash: HASH, backends: ['c'] };
  const { daemon, inbox, site } = await serveSite({ config: { keys, owner, notifications: { log_level: 'INFO' } } });
  expect((await daemon.get('backup')).json.key_part).toBe(KEY_TEXT);

  inbox.modes.b = 401;
  const answers = await Promise.all([
    daemon.get('backup'),
    daemon.get('lost'),
    daemon.get('owner'),
    daemon.get('health'),
    daemon.request('/health/metrics', { auth: `health:${PASSWORD}` }),
    // A password typed in the wrong place.
    daemon.get('backup', { auth: `${PASSWORD}:backup` }),
    daemon.request(`/backup?password=${encodeURIComponent(PASSWORD)}`),
    daemon.request(`/checkin/${encodeURIComponent(PASSWORD)}`, { method: 'POST' }),
  ]);
  expect(answers.map(({ status }) => status)).toEqual([503, 503, 200, 503, 200, 401, 401, 404]);
  site.backends.a = { ...site.backends.a, tokn: 'tk_secret_misplaced', priority: 'tk_secret_wrong' };
  site.save();
  await daemon.reload();
  await eventually(() => expect(inbox.to('health', /Reload refused/)).toHaveLength(1));
  await daemon.stop();

  const state = readdirSync(join(site.dir, 'state')).map((name) =>
    readFileSync(join(site.dir, 'state', name), 'latin1'),
  );
  const everything = [
    daemon.output,
    JSON.stringify(inbox.messages),
    ...answers.map(({ text }) => text),
    ...state,
  ].join();
  const secrets = [
    KEY_TEXT,
    PASSWORD,
    encodeURIComponent(PASSWORD),
    btoa(`backup:${PASSWORD}`),
    HASH.slice(-20),
    'tk_secret',
  ];
  expect(secrets.filter((secret) => everything.includes(secret))).toEqual([]);
});

test("a token that a provider repeats as its message's id does not reach the audit log", async () => {
  const { daemon, inbox, site } = await serveSite();
  inbox.modes.a = (message) => Object.assign(message, { id: 'for-tk_secret_a' });
  expect((await daemon.get('backup')).status).toBe(200);
  expect(site.record('released')).toMatchObject([{ receipts: { a: 'for-[secret]' } }]);
});
