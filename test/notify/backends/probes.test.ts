import { expect, test } from 'vitest';
import { failureOf, pair } from '../../support/providers/backend.ts';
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
  provider.channel = { is_member: false };
  expect((await probe()).warnings[0]).toMatch(/not in the channel/);
  provider.channel = { is_archived: true };
  expect((await failureOf(probe())).message).toMatch(/archived/);
});

test('telegram notices a wrong chat', async () => {
  const { probe } = await pair('telegram', { chat_id: 5 });
  expect((await failureOf(probe())).message).toMatch(/chat not found/);
});
