// The headers that real browsers, proxies and tunnels send. test/real/browser-quirks.test.ts has the same in Chromium.
import argon2 from 'argon2';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sha256 } from '../../src/util/sha256.ts';
import { eventually, hostSite, KEY_TEXT, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';
import { approvers, hostLocked, NAVIGATE } from '../support/unlock.ts';

const PLAIN_HTTP = { 'upgrade-insecure-requests': '1', accept: 'text/html,application/xhtml+xml,*/*;q=0.8' };
const cheapHash = (password) => argon2.hash(password, { memoryCost: 64, timeCost: 1, parallelism: 1 });
const statuses = async (answers) => (await Promise.all(answers)).map(({ status }) => status);

test('on plain HTTP a browser gets pages, and the key only by the button', async () => {
  const { daemon, as, inbox } = await hostLocked({ unlock: [] });
  const page = await daemon.get('plain', { headers: PLAIN_HTTP });
  expect([page.text.includes(KEY_TEXT), inbox.to('a')]).toEqual([false, []]);
  expect((await as('owner', 'GET', '/owner', { headers: PLAIN_HTTP })).headers['content-type']).toContain('html');
  const body = `button=${page.text.match(/name="button" value="(.+?)"/)[1]}`;
  const press = (origin) => daemon.get('plain', { method: 'POST', headers: { ...PLAIN_HTTP, origin }, body });
  expect((await press('http://other.example')).status).toBe(403);
  expect((await press(daemon.url)).text).toContain(KEY_TEXT);
});

test("a client with only one of a browser's two headers still gets JSON", async () => {
  const { daemon } = await hostSite();
  for (const [name, value] of Object.entries(PLAIN_HTTP)) {
    const headers = { [name]: value, 'user-agent': 'Mozilla/5.0' };
    expect((await daemon.get('backup', { headers })).json.key_part).toBe(KEY_TEXT);
  }
});

test('validate warns that plain HTTP does not stop other sites', async () => {
  const warningsFor = async (server) => {
    const site = await makeSite({ config: { server } });
    return JSON.parse((await site.cli(['validate', '--json'])).stdout).warnings.filter((text) => /HTTPS/.test(text));
  };
  expect(await warningsFor({ public_url: 'http://nas.example.org' })).toEqual([expect.stringMatching(/another site/)]);
  expect(await warningsFor({ public_url: 'https://nas.example.org' })).toEqual([]);
});

test('a request that a service worker passes on gets the page, and never the key', async () => {
  const { daemon, inbox } = await hostSite();
  const empty = { 'sec-fetch-dest': 'empty', 'sec-fetch-site': 'same-origin' };
  for (const headers of [
    { ...empty, 'sec-fetch-mode': 'navigate', 'sec-fetch-site': 'cross-site' },
    { ...empty, 'sec-fetch-mode': 'same-origin', ...PLAIN_HTTP },
    { ...empty, 'sec-fetch-mode': 'cors', referer: 'https://www.example.org/sw.js?v=2' },
  ]) {
    expect((await daemon.get('backup', { headers })).text).toContain('<button>');
  }
  expect(inbox.to('a')).toEqual([]);
});

test('a correct login of another route gets the same 401 after the same delay, and is no failure', async () => {
  const config = { limits: { failures_per_minute: 1 } };
  const { daemon, as, site } = await hostLocked(
    { unlock: [{ approvals: 1 }], approvers: approvers('ana') },
    { config },
  );
  const visits = [...['owner', 'estate', 'ana', 'health'].map((user) => [user, '/plain']), ['plain', '/owner']];
  for (const _ of [1, 2]) {
    const timed = async ([user, path]) => {
      const start = performance.now();
      const { status, text, headers } = await as(user, 'GET', path);
      expect(performance.now() - start).toBeGreaterThan(990);
      expect([status, text]).toEqual([401, '{"error":"Invalid credentials"}']);
      expect(headers['www-authenticate']).toContain(`realm="${path}"`);
    };
    await Promise.all(visits.map(timed));
  }
  expect([site.record(), daemon.output.includes('Failed login')]).toEqual([[], false]);
});

test('a login of another route is a failure if its own route would refuse it', async () => {
  const keys = {
    backup: keyConfig('backup'),
    frozen: keyConfig('frozen'),
    disabled: keyConfig('disabled', { disabled: true }),
    expired: keyConfig('expired', { expires: '2020-01-01' }),
    office: keyConfig('office', { allow_from: ['192.0.2.0/24'] }),
  };
  const { as, owner, daemon } = await hostLocked({}, { config: { keys, limits: { failures_per_minute: 1 } } });
  await owner('keys/frozen/freeze');
  const tryAll = () =>
    statuses([
      ...['frozen', 'disabled', 'expired', 'office'].map((user) => as(user, 'GET', '/backup')),
      daemon.request('/backup', { auth: 'owner:wrong' }),
    ]);
  expect([await tryAll(), await tryAll()]).toEqual([Array(5).fill(401), Array(5).fill(429)]);
});

test('where routes share a user name, the login that was used last is recognised, for one more hash', async () => {
  const shared = async (id) => [id, keyConfig(id, { username: 'admin', password_hash: await cheapHash(id) })];
  const keys = Object.fromEntries(await Promise.all(['one', 'two', 'three', 'four'].map(shared)));
  const { daemon, site } = await hostSite({ config: { keys } });
  await daemon.request('/three', { auth: 'admin:three', headers: NAVIGATE });
  const verify = vi.spyOn(argon2, 'verify');
  onTestFinished(() => verify.mockRestore());
  expect((await daemon.request('/one', { auth: 'admin:three' })).status).toBe(401);
  expect([verify.mock.calls.length, site.record()]).toEqual([2, []]);
});

test('mixed spellings of a chosen user name reach the failure limit alike, whether or not it exists', async () => {
  const { daemon } = await hostSite({ config: { limits: { failures_per_minute: 2 } } });
  const guess = async (names) => {
    const answers = [];
    for (const name of names) answers.push((await daemon.request('/backup', { auth: `${name}:guess` })).status);
    return answers;
  };
  const [real, madeUp] = await Promise.all([guess(['backup', 'Backup', 'backup']), guess(['root', 'Root', 'root'])]);
  expect([real, madeUp]).toEqual(Array(2).fill([401, 401, 429]));
});

test('the right password of a key that is turned off is logged, and the owner is told once', async () => {
  const keys = { lost: keyConfig('lost'), old: keyConfig('old', { expires: '2020-01-01' }) };
  const { daemon, owner, site, inbox } = await hostLocked({}, { config: { keys } });
  await owner('keys/lost/freeze');
  const headers = { ...NAVIGATE, 'x-forwarded-for': '192.0.2.7' };
  const answers = [daemon.get('lost', { headers }), daemon.get('lost', { headers }), daemon.get('old')];
  expect(await statuses(answers)).toEqual([403, 403, 403]);
  const lost = { key_id: 'lost', code: 'key_disabled', source: '192.0.2.7' };
  expect(site.record('refused').filter(({ key_id }) => key_id === 'lost')).toMatchObject([lost, lost]);

  const told = (pattern) => inbox.to('c').flatMap(({ message }) => message.match(pattern) ?? []);
  await eventually(() => {
    expect(told(/192\.0\.2\.7 gave the right password of the key lost.*frozen/g)).toHaveLength(1);
    expect(told(/right password of the key old.*expired/g)).toHaveLength(1);
  });
});

test('a check-in address and a deny link work in capitals', async () => {
  const owner = { checkin_tokens: { phone: { hash: sha256('k7m2xq') } } };
  const { daemon, denyLink } = await hostLocked({ unlock: [{ wait: '7d' }] }, { owner });
  await daemon.get('estate');
  const answers = ['/checkin/k7m2xq', denyLink()].map((path) => daemon.request(path.toUpperCase(), { method: 'POST' }));
  expect(await statuses(answers)).toEqual([200, 200]);
});

test('a prefetch does not check in, even with allow_get', async () => {
  const owner = { checkin_tokens: { phone: { hash: sha256('token'), allow_get: true } } };
  const { daemon, site } = await hostLocked({ unlock: [{ silence: '60d' }] }, { owner });
  for (const headers of [
    { ...NAVIGATE, 'sec-purpose': 'prefetch;prerender' },
    { purpose: 'prefetch' },
    { 'x-moz': 'prefetch' },
    { 'x-purpose': 'preview' },
  ]) {
    expect((await daemon.request('/checkin/token', { headers })).text).toContain('<button>');
  }
  expect(site.record()).toEqual([]);
});

test('a proxy that names localhost as the client, as behind a tunnel, gets the warning', async () => {
  const { daemon } = await hostSite();
  const warningsFrom = async (address) => {
    const options = { auth: `health:${PASSWORD}`, headers: { 'x-forwarded-for': address } };
    return (await daemon.request('/health', options)).json.warnings.filter((text) => /proxy/.test(text));
  };
  expect(await warningsFrom('127.0.0.1')).toEqual([expect.stringMatching(/no client address.*tunnel/)]);
  expect(await warningsFrom('192.0.2.7, 127.0.0.1')).toEqual([]);
});
