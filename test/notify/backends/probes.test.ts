import { expect, test } from 'vitest';
import { backendFor, failureOf, pair } from '../../support/providers/backend.ts';
import { TYPES } from '../../support/providers/index.ts';

const UNPROBED = ['slack_webhook', 'pagerduty', 'webhook'];
const PROBED = TYPES.filter((type) => !UNPROBED.includes(type));

test.each([...PROBED, 'webhook'])('%s proves its login without a message, and notices its loss', async (type) => {
  const { provider, probe } = await pair(type, type === 'webhook' ? { probe: true } : {});
  const proof = await probe();
  expect(proof.proved).toContain('login');
  expect(proof.unproved).not.toEqual([]);
  expect(proof.warnings ?? []).toEqual([]);
  provider.revoked = true;
  expect(await failureOf(probe())).toMatchObject({ reason: 'login', retryAfter: undefined });
  expect(provider.tries).toEqual([]);
});

test.each(UNPROBED)('%s has no silent probe, and claims nothing', async (type) => {
  const { provider, probe } = await pair(type);
  expect((await probe()).proved).toEqual([]);
  expect(provider.requests).toEqual([]);
});

test.each(PROBED.filter((type) => type !== 'email'))('%s is not fooled by a page that answers all', async (type) => {
  const { provider, probe } = await pair(type);
  for (const page of [
    [200, '<h1>Sign in</h1>'],
    [200, {}],
    [400, 'Bad request'],
  ]) {
    provider.everything = page;
    expect((await failureOf(probe())).reason).toBe('rejected');
  }
});

test.each([
  ['ntfy', 250],
  ['pushover', 10_000],
])('%s reports its quota, and fails once that is spent', async (type, limit) => {
  const { provider, probe, send } = await pair(type);
  provider.remaining = 3;
  expect((await probe()).quota).toEqual({ remaining: 3, limit });
  provider.remaining = 0;
  for (const call of [probe, send])
    expect(await failureOf(call())).toMatchObject({ reason: 'quota', retryAfter: undefined });
});

test('ntfy claims no login where there is none', async () => {
  const { probe } = await pair('ntfy', { token: undefined });
  expect(await probe()).toMatchObject({ proved: ['connection'], unproved: ['write access'] });
});

test('pushover warns of a named device that is not active', async () => {
  const { probe } = await pair('pushover', { device: 'phone, tablet' });
  expect((await probe()).warnings).toEqual(['tablet is not one of the active devices (phone)']);
});

test('pushbullet looks for its device', async () => {
  expect((await (await pair('pushbullet', { device_iden: 'ujphone' })).probe()).proved).toContain('recipient');
  expect((await failureOf((await pair('pushbullet', { device_iden: 'ujsold' })).probe())).message).toMatch(
    /device_iden/,
  );
});

test('slack looks at a channel that is given by its id, where the token may', async () => {
  const { provider, probe } = await pair('slack', { recipient: 'C0123456789' });
  expect((await probe()).unproved).toContain('recipient');
  provider.channel = { is_member: true };
  expect(await probe()).toMatchObject({ proved: expect.arrayContaining(['recipient']), warnings: [] });
  provider.channel = { is_member: true, is_read_only: true, num_members: 1 };
  expect((await probe()).warnings).toEqual([expect.stringMatching(/read-only/), expect.stringMatching(/nobody else/)]);
  provider.channel = { is_member: false, num_members: 1 };
  expect((await failureOf(probe())).message).toMatch(/not in the channel/);
  provider.scopes += ',chat:write.public';
  expect((await probe()).warnings).toEqual([]);
  provider.channel = { is_archived: true };
  expect((await failureOf(probe())).message).toMatch(/archived/);
});

test('telegram notices a wrong chat', async () => {
  const { probe } = await pair('telegram', { chat_id: 5 });
  expect((await failureOf(probe())).message).toMatch(/chat not found/);
});

test('slack notices a token that may not post', async () => {
  const { provider, probe } = await pair('slack');
  provider.scopes = 'channels:read,chat:write.public';
  expect((await failureOf(probe())).message).toMatch(/lacks the scope chat:write/);
});

test('ntfy without a cache fails, unless that is accepted', async () => {
  const { provider, probe } = await pair('ntfy');
  provider.cacheSeconds = 0;
  expect((await failureOf(probe())).message).toMatch(/no message cache.*allow_uncached: true/);
  const accepting = backendFor({ ...provider.section, allow_uncached: true });
  await accepting.probe();
  expect(await accepting.send()).toHaveProperty('receipt');
});

test('ntfy warns in the last month of its token', async () => {
  const { provider, probe } = await pair('ntfy');
  provider.tokenExpires = Date.now() / 1000 + 40 * 86_400;
  expect((await probe()).warnings).toEqual([]);
  provider.tokenExpires -= 20 * 86_400;
  expect((await probe()).warnings).toEqual([expect.stringMatching(/^the token expires at 2/)]);
});

test('pushover does not claim the members of a group', async () => {
  const { provider, probe } = await pair('pushover');
  expect((await probe()).proved).toContain('recipient');
  provider.devices = [];
  expect((await probe()).proved).not.toContain('recipient');
});

test('pushbullet reads every page of devices, and notices when none takes pushes', async () => {
  const { provider, probe } = await pair('pushbullet', { device_iden: 'ujphone' });
  provider.devicePages.unshift([{ iden: 'ujold', active: true, pushable: false }], []);
  expect((await probe()).proved).toContain('recipient');
  provider.devicePages.pop();
  expect((await backendFor(provider.section).probe()).warnings).toEqual([expect.stringMatching(/no active device/)]);
  await failureOf(backendFor({ ...provider.section, device_iden: 'ujold' }).probe());
});

const telegramError = (code, description, parameters) => [code, { ok: false, description, parameters }];
const CHANNEL = { type: 'channel' };
const CLOSED_GROUP = { type: 'supergroup', permissions: { can_send_messages: false } };

test.each([
  [{ unwritable: telegramError(400, 'upgraded', { migrate_to_chat_id: -1001 }) }, /set chat_id to -1001/],
  [{ unwritable: telegramError(403, 'Forbidden: bot was kicked from the group chat') }, /kicked/],
  [{ chat: { type: 'private' }, unwritable: telegramError(403, 'Forbidden: bot was blocked by the user') }, /blocked/],
  [{ member: { status: 'restricted', can_send_messages: false } }, /may not post/],
  [{ chat: CLOSED_GROUP }, /may not post/],
  [{ chat: CHANNEL, member: { status: 'left' } }, /may not post/],
  [{ chat: CHANNEL, member: { status: 'administrator', can_post_messages: false } }, /may not post/],
])('telegram fails with %j, although the chat can be read', async (state, words) => {
  const { provider, probe } = await pair('telegram');
  Object.assign(provider, state);
  expect(await failureOf(probe())).toMatchObject({ reason: 'rejected', message: expect.stringMatching(words) });
});

test.each([
  [{ chat: { type: 'private' }, memberCount: 1 }, []],
  [{ chat: CLOSED_GROUP, member: { status: 'administrator' } }, []],
  [{ chat: CHANNEL, member: { status: 'administrator', can_post_messages: true } }, []],
  [{ memberCount: 1 }, [expect.stringMatching(/alone/)]],
])('telegram proves write access with %j', async (state, warnings) => {
  const { provider, probe } = await pair('telegram');
  Object.assign(provider, state);
  expect(await probe()).toMatchObject({ proved: expect.arrayContaining(['write access']), warnings });
});

test("gotify notices a client's token", async () => {
  const { probe, send } = await pair('gotify', { token: 'CPlantedGotify2' });
  for (const call of [probe, send])
    expect(await failureOf(call())).toMatchObject({ reason: 'login', message: expect.stringMatching(/a client's/) });
});

test('discord does not claim a thread, whether an option or the address names it', async () => {
  const { provider, probe, send } = await pair('discord', { thread_id: '404' });
  const inAddress = backendFor({ ...provider.section, url: `${provider.section.url}?thread_id=404` });
  for (const proof of [await probe(), await inAddress.probe()]) expect(proof.proved).toEqual(['connection', 'login']);
  expect((await failureOf(send())).message).toMatch(/check thread_id/);
});
