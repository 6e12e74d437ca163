import { expect, test } from 'vitest';
import { keyConfig, serveSite } from '../support/daemon.ts';

const from = (address, more) => ({ headers: { 'x-forwarded-for': address }, ...more });
const GUESS = { auth: 'backup:guess' };
const statuses = async (answers) => (await Promise.all(answers)).map(({ status }) => status).sort();

test('guesses block their own source and name, and nobody else', async () => {
  const { daemon } = await serveSite({ config: { limits: { failures_per_minute: 2 } } });
  const burst = Array.from({ length: 6 }, () => daemon.get('backup', from('192.0.2.1', GUESS)));
  const otherName = Array.from({ length: 3 }, () => daemon.get('backup', from('192.0.2.2', { auth: 'root:guess' })));
  expect(await statuses(burst)).toEqual([401, 401, 429, 429, 429, 429]);
  expect(await statuses(otherName)).toEqual([401, 401, 429]);

  const blocked = await daemon.get('backup', from('192.0.2.1'));
  expect(blocked.json).toMatchObject({ success: false, code: 'rate_limited' });
  expect(Number(blocked.headers['retry-after'])).toBeGreaterThan(0);
  expect(Number(blocked.headers['retry-after'])).toBeLessThanOrEqual(60);
  expect((await daemon.get('backup', from('192.0.2.2'))).status).toBe(200);
});

test('a blocked login gets the same answer, with a query or without', async () => {
  const { daemon } = await serveSite({ config: { limits: { failures_per_minute: 1 } } });
  await daemon.get('backup', GUESS);
  for (const { status, headers, json } of [await daemon.get('backup'), await daemon.get('backup?format=raw')]) {
    expect([status, headers['cache-control'], headers['content-type']]).toEqual([
      429,
      'no-store',
      'application/json; charset=utf-8',
    ]);
    const retry_after = Number(headers['retry-after']);
    expect(json).toEqual({ success: false, error: 'Too many attempts', code: 'rate_limited', retry_after });
  }
});

test('one IPv6 /64 is one source', async () => {
  const { daemon } = await serveSite({ config: { limits: { failures_per_minute: 1 } } });
  await daemon.get('backup', from('2001:db8:0:1::1', GUESS));
  expect((await daemon.get('backup', from('2001:DB8:0:1:ffff::2'))).status).toBe(429);
  expect((await daemon.get('backup', from('2001:db8:0:2::1'))).status).toBe(200);
});

test('the source is the nearest address that is no trusted proxy', async () => {
  const keys = { backup: keyConfig('backup', { allow_from: ['192.0.2.0/24', '127.0.0.1'] }) };
  const { daemon, site } = await serveSite({ config: { keys } });
  expect((await daemon.get('backup', from('192.0.2.1, 198.51.100.1'))).json.code).toBe('source_not_allowed');
  expect((await daemon.get('backup', from('nonsense'))).json.code).toBe('source_not_allowed');
  const spoofed = { 'x-forwarded-for': '198.51.100.1', 'x-real-ip': '192.0.2.1', forwarded: 'for=192.0.2.1' };
  expect((await daemon.get('backup', { headers: spoofed })).status).toBe(403);
  expect((await daemon.get('backup', from('198.51.100.1, ::ffff:192.0.2.7, 127.0.0.2'))).status).toBe(200);

  site.config.server.trusted_proxies = [];
  site.save();
  await daemon.reload();
  expect((await daemon.get('backup', from('192.0.2.1'))).status).toBe(200);
  expect(site.record('released').map(({ source }) => source)).toEqual(['192.0.2.7', '127.0.0.1']);
});

test("a key's releases are limited before any alert, and other keys are not", async () => {
  const keys = { one: keyConfig('one'), two: keyConfig('two', { backends: ['c'] }) };
  const { daemon, inbox } = await serveSite({ config: { keys, limits: { releases_per_minute: 2 } } });
  expect(await statuses([1, 2, 3, 4].map(() => daemon.get('one')))).toEqual([200, 200, 429, 429]);
  expect(inbox.to('a')).toHaveLength(2);
  expect((await daemon.get('two')).status).toBe(200);
});

test('a flood of wrong logins neither blocks the holder nor fills the logs', async () => {
  const { daemon, site } = await serveSite();
  const flood = Array.from({ length: 700 }, (_, i) =>
    daemon.get('backup', from(`10.0.${i >> 8}.${i & 255}`, { auth: `${i % 7 ? `name${i}` : 'backup'}:hunter2` })),
  );
  await flood[0];
  expect((await daemon.get('backup', from('192.0.2.1'))).status).toBe(200);
  expect(await statuses(flood)).not.toContain(200);
  await daemon.stop();
  expect(daemon.logs.filter(({ msg }) => msg.startsWith('Failed login from 10.0.')).length).toBeLessThanOrEqual(600);
  expect(site.record('refused')).toHaveLength(30);
  expect(daemon.output + JSON.stringify(site.record())).not.toMatch(/hunter2|name\d/);
});
