import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { withoutTokens } from '../../src/notify/button.ts';
import { Store } from '../../src/store/store.ts';
import { linkRecipients } from '../../src/unlock/checkin-links.ts';
import { applyHandovers } from '../../src/unlock/handovers.ts';
import { systemClock } from '../../src/util/clock.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { backUp, restoreTo } from '../support/backup.ts';
import { tempDir } from '../support/cli.ts';
import { eventually, HASH, keyConfig, makeSite, startDaemon } from '../support/daemon.ts';
import { hostLocked, NAVIGATE, PUBLIC_URL, serveLocked } from '../support/unlock.ts';

/** A daemon whose owner has just been warned. `page` is the link in the text, and `oneTap` that of the button. */
async function warned({ grace = '1h', unlock = [{ silence: '1s', grace }], owner, config, hosted = true } = {}) {
  const served = await serveLocked({ unlock }, { owner: { checkin_links: true, ...owner }, config, hosted });
  await eventually(() => expect(served.site.record('grace_started')).not.toEqual([]));
  const [warning] = served.inbox.to('c', /overdue/);
  const page = warning.message.match(/Check in: (\S+)/)[1].replace(PUBLIC_URL, '');
  const oneTap = warning.actions[0].url.replace(PUBLIC_URL, '');
  const post = (path, more) => served.daemon.request(path, { method: 'POST', ...more });
  return { ...served, warning, page, oneTap, post };
}

test("a tap on the reminder's button checks in, once", async () => {
  const { post, oneTap, page, site, daemon, inbox, warning } = await warned();
  expect(warning).toMatchObject({ click: PUBLIC_URL + page, actions: [{ action: 'http', method: 'POST' }] });
  // ntfy's web app posts from its own origin.
  const headers = { origin: 'https://ntfy.example.org', 'sec-fetch-site': 'cross-site' };
  const taps = await Promise.all([post(oneTap, { headers }), post(oneTap, { headers })]);
  expect(taps.map(({ status }) => status).sort()).toEqual([200, 404]);
  expect(taps[0].headers['access-control-allow-origin']).toBe('*');
  expect((await post(page, { body: 'present=yes' })).status).toBe(404);
  expect([site.record('checkin'), site.record('refused')]).toMatchObject([[{ by: 'link' }], []]);

  const [pageToken, oneTapToken] = [page, oneTap].map((path) => path.split('/').at(-1));
  expect(inbox.messages.map(({ title, message }) => title + message).join()).not.toContain(oneTapToken);
  expect(daemon.output + JSON.stringify(site.record())).not.toMatch(new RegExp(`${pageToken}|${oneTapToken}`));
});

test('the link in the text checks in only when a person ticks the box', async () => {
  const { post, page, oneTap, site, daemon } = await warned();
  expect((await daemon.request(page)).text).toMatch(/<input type="checkbox" name="present" value="yes" required>/);
  const scans = [post(page), post(page, { headers: NAVIGATE }), post(`${page}?present=yes`), daemon.request(oneTap)];
  expect((await Promise.all(scans)).map(({ status }) => status)).toEqual([400, 400, 400, 405]);
  expect(site.record('checkin')).toEqual([]);
  const ticked = await post(page.toUpperCase(), { headers: NAVIGATE, body: 'present=yes' });
  expect([ticked.text.includes('You are checked in'), site.record('checkin').length]).toEqual([true, 1]);
});

test('a link ends at the next check-in, and is no other kind of token', async () => {
  const owner = { checkin_tokens: { cron: { hash: sha256('cron') } } };
  const { post, oneTap } = await warned({ owner });
  const token = oneTap.split('/').at(-1);
  const misuses = [`/deny/${token}`, `/checkin/${token}`, '/checkin/link/cron'].map((path) => post(path));
  expect((await Promise.all(misuses)).map(({ status }) => status)).toEqual([404, 404, 404]);
  await post('/checkin/cron');
  expect((await post(oneTap)).status).toBe(404);
});

test('a link ends with the grace, so it cannot lock a key that has opened', async () => {
  const { post, oneTap, site, daemon, inbox } = await warned({ grace: '1s' });
  await eventually(() => expect(inbox.to('c', /is open/)).toHaveLength(1));
  expect([(await post(oneTap)).status, (await daemon.get('estate')).status]).toEqual([404, 200]);
  expect([site.record('checkin'), inbox.to('c', /is open[\s\S]*checkin\/link/)]).toEqual([[], []]);
});

test('a link survives a restart, and checks in for every key', async () => {
  const locked = (id) => keyConfig(id, { unlock: [{ silence: '1s', grace: '1h' }] });
  const { oneTap, site, daemon } = await warned({ config: { keys: { one: locked('one'), two: locked('two') } } });
  await daemon.stop();
  const restarted = await site.start();
  expect((await restarted.request(oneTap, { method: 'POST' })).json).toEqual({ success: true });
  await eventually(() => expect(site.record('checkin_overdue')).toHaveLength(4));
});

test("a backend of the owner's that also tells a holder gets the reminder without the link", async () => {
  const { inbox } = await warned({ owner: { backends: ['c', 'holder'] } });
  await eventually(() => expect(inbox.to('holder', /overdue/)).toHaveLength(1));
  expect(JSON.stringify(inbox.to('holder'))).not.toContain('/checkin/');
});

test("a successor that stands in for the owner's backend gets no link", async () => {
  const owner = { password_hash: HASH, backends: ['a', 'b'], checkin_links: true };
  const site = await makeSite({ config: { owner, server: { public_url: PUBLIC_URL } } });
  const config = applyHandovers(loadConfig(site.file), new Map([['a', 'c']]));
  expect(config.owner.backends.filter((name) => linkRecipients(config).includes(name))).toEqual(['b']);
});

test('without the option, a reminder has no link and the route does not exist', async () => {
  const { inbox, daemon } = await hostLocked({ unlock: [{ silence: '1s' }] });
  await eventually(() => expect(inbox.to('c', /overdue/)).toHaveLength(1));
  expect(JSON.stringify(inbox.messages)).not.toContain('/checkin/');
  expect((await daemon.request('/checkin/link/x')).json.error).toBe('Not found');
});

test("a provider's error that quotes a link loses its tokens", () => {
  const link = {
    url: 'https://k.example/checkin/link/aaaa',
    postUrl: 'https://k.example/checkin/link/bbbb',
    post: true,
  };
  expect(withoutTokens(`bad ${link.url} ${link.postUrl}`, link)).not.toMatch(/aaaa|bbbb/);
});

test('the link about one key cannot lock another key that has opened', async () => {
  const locked = (id, silence, grace) => keyConfig(id, { unlock: [{ silence, grace }] });
  const keys = { slow: locked('slow', '1s', '1h'), quick: locked('quick', '2s', '1s') };
  const { post, oneTap, site, daemon } = await warned({ config: { keys } });
  await eventually(() => expect(site.record('opened')).toHaveLength(1));
  expect([(await post(oneTap)).status, (await daemon.get('quick')).status]).toEqual([404, 200]);
});

test('a warning has no link while the grace of another key is over', async () => {
  const locked = (id, silence, grace) => keyConfig(id, { unlock: [{ silence, grace }] });
  const keys = { slow: locked('slow', '1h', '1h'), quick: locked('quick', '1s', '1s') };
  const { site, daemon, inbox } = await warned({ config: { keys } });
  await eventually(() => expect(site.record('opened')).toHaveLength(1));
  site.config.keys.slow = locked('slow', '1s', '1h');
  site.save();
  await daemon.reload();
  await eventually(() => expect(inbox.to('c', /overdue/)).toHaveLength(2));
  expect(JSON.stringify(inbox.to('c', /overdue/)[1])).not.toContain('/checkin/link/');
});

test('an edit of the rules does not let an ended link lock a key that is still open', async () => {
  const { post, oneTap, site, daemon } = await warned({ unlock: [{ silence: '1s', grace: '1s', wait: '1s' }] });
  await daemon.get('estate');
  await eventually(() => expect(site.record('opened')).toHaveLength(1));
  site.config.keys.estate.unlock[0].grace = '1h';
  site.save();
  await daemon.reload();
  expect([(await post(oneTap)).status, (await daemon.get('estate')).status]).toEqual([404, 200]);
});

test("a backend of the owner's gets no link while it stands in for a holder's", async () => {
  const owner = { password_hash: HASH, backends: ['a', 'b'], checkin_links: true };
  const keys = { estate: keyConfig('estate', { unlock: [{ silence: '60d' }], holder_backends: ['c'] }) };
  const site = await makeSite({ config: { owner, keys, server: { public_url: PUBLIC_URL } } });
  expect(linkRecipients(applyHandovers(loadConfig(site.file), new Map([['c', 'b']])))).toEqual(['a']);
});

test('the warning is sent without a link if the stored links are damaged', async () => {
  const { site, daemon, inbox } = await hostLocked({ unlock: [{ silence: '1h' }] }, { owner: { checkin_links: true } });
  await daemon.stop();
  const store = new Store(`${site.dir}/state`, systemClock);
  store.db.transaction(() => store.db.query("REPLACE INTO state VALUES ('checkin', 'links', '{')"));
  store.close();
  site.config.keys.estate.unlock = [{ silence: '1s' }];
  site.save();
  await site.start();
  await eventually(() => expect(site.record('grace_started')).toHaveLength(1));
  expect(JSON.stringify(inbox.to('c', /overdue/))).not.toContain('/checkin/link/');
});

test('a link has two tokens of 128 bits, and a later silence gets new ones', async () => {
  const { post, page, oneTap, inbox } = await warned();
  await post(oneTap);
  await eventually(() => expect(inbox.to('c', /overdue/)).toHaveLength(2));
  const later = inbox.to('c', /overdue/)[1];
  const tokens = [page, oneTap, later.click, later.actions[0].url].map((url) => url.split('/').at(-1));
  expect([...new Set(tokens)]).toEqual(Array(4).fill(expect.stringMatching(/^[\da-f]{32}$/)));
});

test('a link stays the same during one silence, and outlasts the making of another', async () => {
  const locked = (id, silence) => keyConfig(id, { unlock: [{ silence, grace: '1h' }] });
  const keys = { one: locked('one', '1s'), two: locked('two', '1h') };
  const { post, oneTap, site, daemon, inbox } = await warned({ config: { keys } });
  for (const [index, id] of ['one', 'two'].entries()) {
    site.config.keys[id] = locked(id, '1100ms');
    site.save();
    await daemon.reload();
    await eventually(() => expect(inbox.to('c', /overdue/)).toHaveLength(index + 2));
  }
  expect(inbox.to('c', /overdue/).map(({ actions }) => actions[0].url.endsWith(oneTap))).toEqual([true, true, false]);
  expect((await post(oneTap)).status).toBe(200);
});

test.each([
  ['gets a new login', (keys) => Object.assign(keys.estate, { username: 'other' })],
  ['is removed', (keys) => delete keys.estate],
])('a link ends when its key %s', async (_, edit) => {
  const { post, oneTap, site, daemon } = await warned();
  edit(site.config.keys);
  site.save();
  await daemon.reload();
  expect([(await post(oneTap)).status, site.record('checkin')]).toEqual([404, []]);
});

test('guesses at a link are limited, and do not shut out the right one', async () => {
  const { post, oneTap } = await warned({ config: { limits: { failures_per_minute: 2 } } });
  const statuses = [];
  for (const path of [...Array(3).fill('/checkin/link/guess'), oneTap]) statuses.push((await post(path)).status);
  expect(statuses).toEqual([404, 404, 429, 200]);
});

test('a restore forgets the links of its backup', async () => {
  const { oneTap, site, daemon } = await warned({ hosted: false });
  await daemon.stop();
  const dir = tempDir();
  const { code, stderr } = await restoreTo(dir, await backUp(site));
  expect(code, stderr).toBe(0);
  const restarted = await startDaemon(`${dir}/config.yaml`);
  expect((await restarted.request(oneTap, { method: 'POST' })).json.error).toBe('This check-in link is unknown');
});
