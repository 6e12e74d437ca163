import { chmodSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DAY } from '../../src/util/time.ts';
import { eventually, HASH, hostSite, KEY_TEXT, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';

const greetings = (inbox) => inbox.to('health', /Health check completed/);

test('answers 200 with what was proved, and sends to the health backends only', async () => {
  const { daemon, inbox } = await hostSite({
    config: { files: { dummy_file: 'dummy.txt' } },
    files: { 'dummy.txt': '\ufeff  grüß 🔑\r\n' },
  });
  const { status, json, headers, text } = await daemon.get('health');
  const probed = { type: 'ntfy', success: true, proved: ['connection', 'login'], unproved: ['write access'] };
  expect(status).toBe(200);
  expect(json).toEqual({
    status: 'ok',
    timestamp: expect.closeTo(Date.now() / 1000, -3),
    health_backends_notified: ['health'],
    dummy_content_length: 6,
    keys_accessible: 1,
    key_files_status: { backup: true },
    key_backends_status: { backup: { backends: ['a', 'b'], success: true } },
    emergency_system_ready: true,
    backends: Object.fromEntries(['a', 'b', 'health'].map((name) => [name, expect.objectContaining(probed)])),
    host: expect.objectContaining({ uptime: expect.any(Number), filesystems: expect.any(Array) }),
    warnings: expect.any(Array),
  });
  expect(json.host.memory.total).toBeGreaterThan(0);
  expect(json.host.disk.size).toBeGreaterThan(0);
  expect(headers['cache-control']).toBe('no-store');
  expect(text).not.toMatch(new RegExp(`${KEY_TEXT}|tk_secret`));
  expect(inbox.news()).toEqual([expect.objectContaining({ topic: 'health', priority: 3 })]);
});

test('answers 503 with every fault, and 200 as soon as they are mended', async () => {
  const keys = { backup: keyConfig('backup'), lost: keyConfig('lost', { file: 'lost.txt', backends: ['c'] }) };
  const { site, daemon, inbox } = await hostSite({ config: { keys, files: { dummy_file: 'dummy.txt' } } });
  Object.assign(inbox.modes, { b: 401, health: 500 });
  const { status, json } = await daemon.get('health');
  expect(status).toBe(503);
  expect(json).toMatchObject({
    status: 'error',
    message: 'System components failed',
    details: [/^key file lost .*does not exist/, /^backend b \(login refused\)/, /^backend health/, /^dummy file/].map(
      (pattern) => expect.stringMatching(pattern),
    ),
    health_notifications: false,
    dummy_file_access: false,
    key_files_status: { backup: true, lost: false },
    key_backends_status: { backup: { success: false, error: 'b: HTTP 401: refused' }, lost: { success: true } },
    backends: { b: { success: false, proved: [], cause: 'login' } },
    emergency_system_ready: false,
  });

  Object.assign(inbox.modes, { b: undefined, health: undefined });
  site.config.keys.lost.file = site.config.files.dummy_file = 'key.txt';
  site.save();
  await daemon.reload();
  expect((await daemon.get('health')).status).toBe(200);
});

test('checks nothing without its own login', async () => {
  const { daemon, inbox } = await hostSite();
  const asked = ['/health', '/health/metrics'].flatMap((path) =>
    [undefined, 'health:wrong', `backup:${PASSWORD}`].map((auth) => daemon.request(path, { auth })),
  );
  for (const { status, text } of await Promise.all(asked)) {
    expect([status, text]).toEqual([401, '{"error":"Invalid credentials"}']);
  }
  expect((await daemon.get('health', { method: 'POST' })).status).toBe(405);
  expect(greetings(inbox)).toEqual([]);
});

test('is absent without a password hash', async () => {
  const { daemon } = await hostSite({ config: { routes: {} } });
  expect((await daemon.request('/health-check')).status).toBe(404);
});

test('keeps to health_message_interval, across a restart', async () => {
  const { site, daemon, inbox } = await hostSite({ config: { notifications: { health_message_interval: '24h' } } });
  expect((await daemon.get('health')).json.health_backends_notified).toEqual(['health']);
  await daemon.stop();
  const { status, json } = await (await site.start()).get('health');
  expect([status, json.health_backends_notified, greetings(inbox).length]).toEqual([200, [], 1]);
});

test('warns of loose modes and of keys that expire or are disabled, and still passes', async () => {
  const expires = new Date(Date.now() + 10 * DAY).toISOString().slice(0, 10);
  const keys = { soon: keyConfig('soon', { expires }), off: keyConfig('off', { disabled: true, file: 'gone.txt' }) };
  const site = await makeSite({ hosted: true, config: { keys } });
  chmodSync(join(site.dir, 'key.txt'), 0o644);
  chmodSync(site.file, 0o640);
  const { status, json } = await (await site.start()).get('health');
  expect(status).toBe(200);
  expect(json.warnings.filter((warning) => !/MiB/.test(warning))).toEqual(
    [`key soon expires at ${expires}`, /key off is disabled/, /key\.txt has mode 644/].map((one) =>
      expect.stringMatching(one),
    ),
  );
});

test('covers the backends of the owner, holders and approvers', async () => {
  const approvers = { ana: { password_hash: HASH, backends: ['ana'] } };
  const locked = { backends: ['a'], unlock: [{ approvals: 1 }], holder_backends: ['b'], approvers };
  const site = await makeSite({
    hosted: true,
    config: { owner: { password_hash: HASH, backends: ['c'] }, keys: { estate: keyConfig('estate', locked) } },
  });
  Object.assign(site.backends, site.inbox.backends('ana'));
  site.save();
  Object.assign(site.inbox.modes, { b: 403, c: 403, ana: 403 });
  const { json } = await (await site.start()).get('health');
  expect(json.details.map((detail) => detail.split(' ')[1]).sort()).toEqual(['ana', 'b', 'c']);
});

test('fails when a release could not be recorded', async () => {
  const { site, daemon, inbox } = await hostSite();
  rmSync(join(site.dir, 'state/state.db'));
  const { status, json } = await daemon.get('health');
  expect([status, json.details]).toEqual([503, [expect.stringMatching(/^database \(disk\)/)]]);
  await eventually(() => expect(inbox.to('health', /Incident: database[\s\S]*released: backup/)).toHaveLength(1));
});
