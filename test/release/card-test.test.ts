import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { seal } from '../../src/keys/seal.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { eventually, HASH, KEY_TEXT, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';
import { wordsOf } from '../support/markup.ts';
import { NAVIGATE } from '../support/unlock.ts';

/** Each key alerts `a` and `b`. The owner reads `c`. */
async function serve(options, { files, hosted = true, limits } = {}) {
  const keys = Object.fromEntries(Object.entries(options).map(([id, more]) => [id, keyConfig(id, more)]));
  const config = { keys, limits, owner: { password_hash: HASH, backends: ['c'] } };
  const site = await makeSite({ hosted, config, files, topics: ['holder'] });
  const served = {
    site,
    inbox: site.inbox,
    daemon: await site.start(),
    testCard: (id, more) =>
      served.daemon.request(`/${id}/test`, { method: 'POST', auth: `${id}:${PASSWORD}`, ...more }),
    owner: (path) => served.daemon.request(`/owner/${path}`, { method: 'POST', auth: `owner:${PASSWORD}` }),
    async status(id) {
      const { json } = await served.daemon.request('/owner', { auth: `owner:${PASSWORD}` });
      return json.keys.find((key) => key.id === id);
    },
  };
  return served;
}

const LOCKED = { unlock: [{ wait: '7d' }], holder_backends: ['holder'] };

test('a test of a locked key alerts every backend and the owner, and leaves the lock as it is', async () => {
  const { site, inbox, daemon, testCard, status } = await serve({ estate: LOCKED });
  const answer = await testCard('estate', { headers: { 'x-forwarded-for': '192.0.2.7' } });
  expect(answer.json).toEqual({ success: true, key_id: 'estate', tested: true, notified_backends: ['a', 'b'] });
  await eventually(() => expect(inbox.to('c', /TEST/)).toHaveLength(1));
  for (const topic of ['a', 'b', 'c']) {
    expect(inbox.to(topic, /estate/)).toMatchObject([
      { title: expect.stringMatching(/^TEST/), message: expect.stringContaining('192.0.2.7') },
    ]);
  }
  expect(inbox.to('holder')).toEqual([]);
  expect(JSON.stringify([inbox.messages, site.record(), daemon.output])).not.toContain(KEY_TEXT);
  expect(site.record('card_tested')).toMatchObject([{ key_id: 'estate', source: '192.0.2.7', counted: true }]);
  expect((await status('estate')).lock).toEqual({ state: 'locked' });

  await daemon.get('estate');
  const waiting = await status('estate');
  expect((await testCard('estate')).status).toBe(200);
  expect((await status('estate')).lock.request).toEqual(waiting.lock.request);
  expect(waiting).toMatchObject({ last_tested: expect.stringMatching(/^\d{4}-.*Z$/) });
  expect(waiting.last_released).toBeUndefined();
});

test('a test gets the refusal that a release would get', async () => {
  const otherPassword = await seal(Buffer.from(KEY_TEXT), 'another password');
  const { site, inbox, daemon, testCard, owner, status } = await serve(
    {
      disabled: { disabled: true },
      expired: { expires: '2020-01-01' },
      frozen: {},
      denied: LOCKED,
      far: { allow_from: ['192.0.2.1'] },
      missing: { file: 'missing.txt' },
      sealed: { file: 'key.age', sealed: true, sha256: sha256(otherPassword) },
      unconfirmed: { backends: ['a', 'holder'] },
    },
    { files: { 'missing.txt': 'x', 'key.age': otherPassword } },
  );
  rmSync(join(site.dir, 'missing.txt'));
  inbox.modes.holder = 403;
  await owner('keys/frozen/freeze');
  await owner('keys/denied/deny');
  const codes = {
    disabled: 'key_disabled',
    expired: 'key_expired',
    frozen: 'key_disabled',
    denied: 'locked',
    far: 'source_not_allowed',
    missing: 'key_unreadable',
    sealed: 'key_unreadable',
    unconfirmed: 'notification_failed',
  };
  for (const [id, code] of Object.entries(codes)) {
    const [tested, released] = [await testCard(id), await daemon.get(id)];
    expect([tested.status, tested.json.code, tested.json.error], id).toEqual([
      released.status,
      code,
      released.json.error,
    ]);
    expect((await status(id)).last_tested).toBeUndefined();
  }
  expect((await testCard('frozen', { auth: 'frozen:wrong' })).status).toBe(401);
  expect((await testCard('frozen', { method: 'GET' })).status).toBe(405);
  expect((await testCard('frozen', { headers: { 'sec-fetch-site': 'cross-site' } })).json.code).toBe('cross_site');
  expect(site.record('card_tested')).toEqual([]);
  expect(site.record('refused').filter((entry) => entry.test)).toHaveLength(7);
  await eventually(() => expect(inbox.to('a', /TEST failed: unconfirmed/)).toHaveLength(1));
});

test('a key that is frozen while the alerts are being sent fails its test', async () => {
  const { inbox, testCard, owner } = await serve({ k: {} });
  inbox.modes.a = () => owner('keys/k/freeze');
  expect((await testCard('k')).json.code).toBe('key_disabled');
});

test('a key takes three tests a day, across a restart and apart from its releases', async () => {
  const served = await serve({ k: {}, other: {} }, { limits: { releases_per_minute: 1 } });
  const { site, inbox, testCard } = served;
  const answers = await Promise.all([1, 2, 3, 4, 5].map(() => testCard('k')));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 200, 200, 429, 429]);
  expect((await served.daemon.get('k')).json.key_part).toBe(KEY_TEXT);
  expect((await served.daemon.get('other')).status).toBe(200);
  expect((await testCard('other')).status).toBe(200);

  await served.daemon.stop();
  served.daemon = await site.start();
  expect((await testCard('k')).json.retry_after).toBeGreaterThan(23 * 3600);
  expect(inbox.to('a', /TEST.*: k\b/)).toHaveLength(3);
});

test('no test is made while a quota is low, and a release still is', async () => {
  const { inbox, daemon, testCard } = await serve({ k: {} });
  inbox.remaining.b = 3;
  await daemon.request('/health', { auth: `health:${PASSWORD}` });
  expect((await testCard('k')).json.code).toBe('rate_limited');
  expect(inbox.to('a', /TEST/)).toEqual([]);
  expect((await daemon.get('k')).status).toBe(200);
});

test("the page's button tests the card once, and shows no key", async () => {
  const { site, daemon, owner } = await serve({ k: {}, locked: LOCKED });
  const look = (id, more) => daemon.get(id, { headers: NAVIGATE, ...more });
  for (const id of ['k', 'locked']) {
    const page = await look(id);
    expect(wordsOf(page.text)).toContain('Test this card');
    const body = `button=${page.text.match(/name="button" value="(.+?)"/)[1]}&test=card`;
    const tested = await look(id, { method: 'POST', body });
    expect(wordsOf(tested.text)).toContain('Your card works');
    expect(tested.text).not.toMatch(new RegExp(`${KEY_TEXT}|base64`));
    expect((await look(id, { method: 'POST', body })).status).toBe(409);
  }
  expect(site.record().map(({ event }) => event)).not.toContain('requested');
  expect(site.record('card_tested')).toHaveLength(2);
  await owner('keys/locked/deny');
  expect((await look('locked')).text).not.toContain('Test this card');
});

test('at the limit of tests, the page says that the key itself is not held up', async () => {
  const { daemon, testCard } = await serve({ k: {} });
  await Promise.all([1, 2, 3].map(() => testCard('k')));
  const page = await daemon.get('k', { headers: NAVIGATE });
  const body = `button=${page.text.match(/name="button" value="(.+?)"/)[1]}&test=card`;
  const { status, headers, text } = await daemon.get('k', { headers: NAVIGATE, method: 'POST', body });
  expect([status, headers['retry-after'] > 23 * 3600]).toEqual([429, true]);
  expect(wordsOf(text)).toContain('This limit is only for tests');
});

test('a key whose route ends in /test keeps that route', async () => {
  const { site, daemon, testCard } = await serve({ k: {}, second: { route: '/K/Test' } });
  expect((await daemon.request('/k/test', { auth: `second:${PASSWORD}` })).json.key_part).toBe(KEY_TEXT);
  expect((await testCard('k')).status).toBe(405);
  expect((await daemon.request('/k/test/test', { method: 'POST', auth: `second:${PASSWORD}` })).json.tested).toBe(true);
  expect(site.record('card_tested')).toMatchObject([{ key_id: 'second' }]);
});

test('last_tested follows a rename, and ends with the card', async () => {
  const { site, daemon, testCard, status } = await serve({ k: {} });
  await testCard('k');
  await daemon.get('k');
  expect(await status('k')).toMatchObject({ last_tested: expect.any(String), last_released: expect.any(String) });
  const page = await daemon.request('/owner', { auth: `owner:${PASSWORD}`, headers: NAVIGATE });
  expect(wordsOf(page.text)).toMatch(/Card last tested: (just now|\d+ seconds? ago)\. Last released: (just|\d)/);

  site.config.keys = { renamed: keyConfig('k') };
  site.save();
  await daemon.reload();
  expect((await status('renamed')).last_tested).toEqual(expect.any(String));
  site.config.keys.renamed.username = 'new';
  site.save();
  await daemon.reload();
  expect((await status('renamed')).last_tested).toBeUndefined();
});

test("key test --dry-run tests a locked key, and does not count as the holder's test", async () => {
  const { site, inbox, daemon, status } = await serve({ estate: LOCKED });
  await daemon.stop();
  site.config.server.port = Number(new URL(daemon.url).port);
  site.save();
  await site.start();
  const run = (...flags) => site.cli(['key', 'test', 'estate', '--dry-run', ...flags], { input: PASSWORD });
  expect(JSON.parse((await run('--json')).stdout)).toMatchObject({ tested: true, notified_backends: ['a', 'b'] });
  expect(site.record('card_tested')).toMatchObject([{ counted: false }]);
  const { last_tested, lock } = await status('estate');
  expect([last_tested, lock]).toEqual([undefined, { state: 'locked' }]);

  inbox.modes.b = 403;
  expect(await run()).toMatchObject({ code: 1, stderr: expect.stringContaining('Failed: b') });
});
