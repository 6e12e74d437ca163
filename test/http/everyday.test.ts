// What proxies, uptime monitors, cron jobs and bookmarks really send.
import { expect, test } from 'vitest';
import { sha256 } from '../../src/util/sha256.ts';
import { hostSite, KEY_TEXT, PASSWORD } from '../support/daemon.ts';
import { hostLocked, NAVIGATE } from '../support/unlock.ts';

const checkin_tokens = { post: { hash: sha256('post') }, get: { hash: sha256('get'), allow_get: true } };
const serve = () => hostLocked({ unlock: [{ silence: '60d' }] }, { owner: { checkin_tokens } });

test('a doubled slash leads to the route, with all of its guards', async () => {
  const { daemon, as } = await serve();
  expect((await as('plain', 'GET', '//plain//?format=raw')).text).toContain(KEY_TEXT);
  const answers = [
    daemon.request('//plain'),
    as('estate', 'GET', '///estate'),
    as('plain', 'PUT', '//plain'),
    as('owner', 'POST', '//owner//checkin'),
  ];
  expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([401, 423, 405, 200]);
});

test('HEAD on the health route gives its status and sends no health message; on a key it releases nothing', async () => {
  const { daemon, inbox } = await hostSite();
  const head = async (path, user) =>
    (await daemon.request(path, { method: 'HEAD', auth: `${user}:${PASSWORD}` })).status;
  expect([
    await head('/health', 'health'),
    await head('/health/metrics', 'health'),
    await head('/backup', 'backup'),
  ]).toEqual([200, 200, 405]);
  inbox.modes.b = 401;
  expect(await head('/health', 'health')).toBe(503);
  expect([inbox.to('health', /Health check/), inbox.to('a')]).toEqual([[], []]);
});

test('a check-in may post a log, up to 1 MiB', async () => {
  const { daemon, owner, site } = await serve();
  const body = '{ not JSON\n'.repeat(1000);
  const post = async (more) => (await daemon.request('/checkin/post', { method: 'POST', ...more })).status;
  expect([
    await post({ body }),
    await post({ body, headers: { 'transfer-encoding': 'chunked' } }),
    (await owner('checkin', { body })).status,
  ]).toEqual([200, 200, 200]);
  expect(await post({ headers: { 'content-length': 2 ** 20 + 1 } })).toBe(413);
  expect(site.record('checkin')).toHaveLength(3);
});

test('a token in a browser shows one button, and with allow_get checks in at once and says so', async () => {
  const { daemon, site } = await serve();
  const browse = async (token, method) =>
    (await daemon.request(`/checkin/${token}`, { method, headers: NAVIGATE })).text;
  expect([(await browse('post', 'GET')).match(/<button/g).length, site.record()]).toEqual([1, []]);
  expect((await daemon.request('/checkin/post')).status).toBe(405);
  for (const page of [await browse('post', 'POST'), await browse('get', 'GET')])
    expect(page).toContain('You are checked in');
  expect(site.record('checkin')).toHaveLength(2);
});

test.each([{ 'x-real-ip': '192.0.2.1' }, { forwarded: 'for=192.0.2.1' }])(
  'a proxy that sets only %j gets a warning, and no trust',
  async (headers) => {
    const { daemon, site } = await hostSite();
    await daemon.get('backup', { headers });
    expect(site.record('released')).toMatchObject([{ source: '127.0.0.1' }]);
    expect((await daemon.get('health')).json.warnings).toEqual([expect.stringContaining('X-Forwarded-For')]);
    expect((await daemon.get('health', { headers: { 'x-forwarded-for': '192.0.2.1' } })).json.warnings).toEqual([]);
  },
);
