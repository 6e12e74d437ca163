import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventually, KEY_TEXT, keyConfig, serveSite } from '../support/daemon.ts';

test('HEAD and every other method send and release nothing', async () => {
  const { daemon, inbox, site } = await serveSite();
  for (const method of ['HEAD', 'POST', 'PUT', 'DELETE', 'OPTIONS', 'PATCH', 'TRACE']) {
    expect(await daemon.get('backup', { method })).toMatchObject({ status: 405, headers: { allow: 'GET' } });
  }
  expect([inbox.to('a'), site.record()]).toEqual([[], []]);
});

test('only the right password learns that a key is disabled or expired', async () => {
  const keys = {
    off: keyConfig('off', { disabled: true }),
    old: keyConfig('old', { expires: '2020-01-01' }),
    young: keyConfig('young', { expires: '2999-01-01', backends: ['c'] }),
  };
  const { daemon, inbox, site } = await serveSite({ config: { keys } });
  expect(await daemon.get('off')).toMatchObject({ status: 403, json: { success: false, code: 'key_disabled' } });
  expect(await daemon.get('old')).toMatchObject({ status: 403, json: { success: false, code: 'key_expired' } });
  expect(site.record('refused').map(({ code }) => code)).toEqual(['key_disabled', 'key_expired']);
  expect((await daemon.get('off', { auth: 'off:wrong' })).status).toBe(401);
  expect((await daemon.get('young')).status).toBe(200);
  expect(inbox.to('a')).toEqual([]);
});

test('a key that cannot be read causes no alert, names no path, and does not block other keys', async () => {
  const broken = ['missing', 'empty', 'blank', 'folder', 'pipe', 'huge'];
  const keys = Object.fromEntries(broken.map((id) => [id, keyConfig(id, { file: id })]));
  keys.changed = keyConfig('changed', { sha256: '0'.repeat(64) });
  keys.fine = keyConfig('fine', { backends: ['c'] });
  const files = { empty: '', blank: '\ufeff \r\n', huge: 'x'.repeat(2 ** 24 + 1) };
  const { daemon, inbox, site } = await serveSite({ config: { keys }, files });
  mkdirSync(join(site.dir, 'folder'));
  execFileSync('mkfifo', [join(site.dir, 'pipe')]);

  for (const id of [...broken, 'changed']) {
    const { status, json, text } = await daemon.get(id);
    expect([id, status, json.code, text.includes(site.dir)]).toEqual([id, 503, 'key_unreadable', false]);
  }
  expect(inbox.to('a')).toEqual([]);
  expect((await daemon.get('fine')).status).toBe(200);
  writeFileSync(join(site.dir, 'missing'), 'back');
  expect((await daemon.get('missing')).json.key_part).toBe('back');
});

test('those who confirmed hear that the key was not released, and the answer does not wait for that', async () => {
  const { daemon, inbox, site } = await serveSite({ config: { notifications: { timeout: '5m' } } });
  inbox.modes.a = ({ title }) => title.startsWith('Not released') && new Promise(() => {});
  inbox.modes.b = 403;
  const { status, json, text } = await daemon.get('backup');
  expect([status, text.includes(KEY_TEXT)]).toEqual([503, false]);
  expect(json).toEqual({
    success: false,
    error: expect.any(String),
    code: 'notification_failed',
    failed_backends: ['b'],
  });
  await eventually(() => expect(inbox.to('a', /Not released/)).toMatchObject([{ priority: 3 }]));
  expect(site.record().map(({ event }) => event)).toEqual(['requested', 'refused']);
});

test('a route is literal text: it matches in any letter case or with a final slash, and no other way', async () => {
  const keys = { k: keyConfig('k', { route: '/a:b(c)*/schlüssel' }) };
  const { daemon } = await serveSite({ config: { keys } });
  const status = async (path) => (await daemon.get('k', { path: encodeURI(path) })).status;
  expect([await status('/a:b(c)*/schlüssel'), await status('/A:B(c)*/schlüssel/')]).toEqual([200, 200]);
  for (const path of ['/aX/schlüssel', '/a:b(c)*/schlüssel/x', '/', '//host/a:b(c)*/schlüssel'])
    expect(await status(path)).toBe(404);
});

test('asking again and again for a key that is refused cannot fill the audit log', async () => {
  const keys = { off: keyConfig('off', { disabled: true }) };
  const { daemon, site } = await serveSite({ config: { keys, limits: { releases_per_minute: 2 } } });
  for (let i = 0; i < 5; i++) expect((await daemon.get('off')).json.code).toBe('key_disabled');
  expect(site.record('refused')).toHaveLength(2);
});
