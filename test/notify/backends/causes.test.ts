import { expect, test } from 'vitest';
import { backendFor, failureOf, pair } from '../../support/providers/backend.ts';
import { TYPES } from '../../support/providers/index.ts';

const NEVER = undefined;
const tooMany = (body, headers = {}) => [429, body, headers];

test.each([
  ['ntfy', 'server error', 'server', 0, /HTTP 500/],
  ['ntfy', [503, '', { 'retry-after': '7' }], 'server', 7000, /HTTP 503/],
  ['ntfy', [408, ''], 'timeout', 0, /HTTP 408/],
  ['ntfy', 'rate limit', 'quota', 3_600_000, /HTTP 429/],
  ['ntfy', tooMany({ code: 42901, error: 'too many requests' }), 'quota', 5000, /too many requests/],
  ['ntfy', 'reset', 'connection', 0, /broke off/],
  ['ntfy', 'endless reply', 'server', NEVER, /larger than 1 MiB/],
  ['ntfy', 'redirect', 'rejected', NEVER, /redirect/],
  ['ntfy', 'a login page', 'rejected', NEVER, /^HTTP 200: a web page answered in the provider's place/],
  ['ntfy', 'an empty object', 'rejected', NEVER, /^HTTP 200 without a confirmation$/],
  ['ntfy', [502, '<html>Bad Gateway'], 'server', 0, /a web page answered/],
  ['ntfy', [401, '<html>Authorization Required'], 'connection', NEVER, /a login of its own/],
  ['ntfy', [403, 'error code: 1010'], 'connection', NEVER, /bot challenge/],
  ['ntfy', [403, { code: 40301, error: 'forbidden' }], 'rejected', NEVER, /write access to the topic alerts/],
  ['ntfy', tooMany({ code: 42909, error: 'too many auth failures' }), 'login', NEVER, /auth failures/],
  ['ntfy', 'no cache', 'rejected', NEVER, /allow_uncached: true/],
  ['pushover', [400, { user: 'invalid', errors: ['user has no active devices'] }], 'rejected', NEVER, /no active/],
  ['matrix', [403, { errcode: 'M_USER_SUSPENDED' }], 'rejected', NEVER, /lift the suspension/],
  ['matrix', [401, { errcode: 'M_USER_LOCKED' }], 'rejected', NEVER, /unlock the account/],
  ['matrix', tooMany({ retry_after_ms: null }, { 'retry-after': '3' }), 'quota', 3000, /HTTP 429/],
  ['slack', [200, { ok: false, error: 'missing_scope', needed: 'chat:write' }], 'login', NEVER, /needs chat:write/],
  ['slack_webhook', [403, 'action_prohibited', { 'content-type': 'text/html' }], 'rejected', NEVER, /prohibited/],
  ['pushbullet', [401, { error: { message: 'Account has not been used' } }], 'rejected', NEVER, /sign in/],
  ['discord', [403, { message: 'Thread is locked', code: 160_005 }], 'rejected', NEVER, /locked/],
  ['twilio', 'an unverified number', 'rejected', NEVER, /a trial account/],
  ['ntfy', 'the request published as text', 'rejected', NEVER, /without a topic/],
  ['pushover', 'server error', 'server', 5000, /HTTP 500/],
  ['pushover', 'reset', 'connection', 5000, /broke off/],
  ['pushover', [408, ''], 'timeout', 5000, /HTTP 408/],
  ['pushover', 'no active devices', 'rejected', NEVER, /no active devices/],
  ['matrix', tooMany({ errcode: 'M_LIMIT_EXCEEDED', retry_after_ms: 4321 }), 'quota', 4321, /M_LIMIT_EXCEEDED/],
  ['matrix', 'no right to post', 'rejected', NEVER, /M_FORBIDDEN/],
  ['slack', 'ok: false', 'rejected', NEVER, /not_in_channel/],
  ['slack', [200, { ok: false, error: 'internal_error' }], 'server', 0, /internal_error/],
  ['slack', tooMany({ ok: false, error: 'ratelimited' }, { 'retry-after': '30' }), 'quota', 30_000, /ratelimited/],
  ['slack_webhook', tooMany('', { 'retry-after': 'soon' }), 'quota', 1000, /HTTP 429/],
  ['slack_webhook', tooMany('', { 'retry-after': 'Wed, 21 Oct 2015 07:28:00 GMT' }), 'quota', 0, /HTTP 429/],
  ['slack_webhook', 'an archived channel', 'rejected', NEVER, /channel_is_archived/],
  ['pushbullet', 'no pushes left', 'quota', NEVER, /used up/],
  ['telegram', tooMany({ ok: false, parameters: { retry_after: 9 } }), 'quota', 9000, /HTTP 429/],
  ['telegram', [400, { parameters: { migrate_to_chat_id: -1001 } }], 'rejected', NEVER, /set chat_id to -1001/],
  ['telegram', [403, { description: 'bot was blocked by the user' }], 'rejected', NEVER, /blocked/],
  ['discord', tooMany({ message: 'Slow down', retry_after: 0.25 }), 'quota', 250, /Slow down/],
  ['gotify', [200, { id: 0, appid: 1 }], 'rejected', NEVER, /without a confirmation/],
  ['webhook', 'no content', 'rejected', NEVER, /answer \{"id"/],
  ['email', 'server error', 'server', 1000, /refused DATA: 451/],
  ['email', 'refused as spam', 'rejected', NEVER, /refused DATA: 554/],
  ['email', 'reset', 'connection', 0, /127\.0\.0\.1/],
  ['email', 'one refused recipient', 'rejected', NEVER, /RCPT TO ben@example\.org: 550/],
  ['email', 'one deferred recipient', 'server', 1000, /RCPT TO ben@example\.org: 450/],
])('%s: %j is a failure of kind %s, to be tried again after %s ms', async (type, fault, reason, retryAfter, words) => {
  const { provider, send } = await pair(type);
  provider.fault = fault;
  expect(await failureOf(send())).toEqual({ reason, retryAfter, message: expect.stringMatching(words) });
});

test.each(TYPES)('%s tells a refused login from a server that is gone', async (type) => {
  const { provider, send } = await pair(type);
  provider.revoked = true;
  expect(await failureOf(send())).toMatchObject({ reason: 'login', retryAfter: NEVER });
  await provider.close();
  expect(await failureOf(send())).toMatchObject({ reason: 'connection', retryAfter: expect.any(Number) });
});

test.each(TYPES.filter((type) => type !== 'email'))(
  "%s does not blame its token for a web page's 403",
  async (type) => {
    const { provider, send } = await pair(type);
    provider.fault = 'a bot challenge';
    expect(await failureOf(send())).toMatchObject({
      reason: 'connection',
      message: expect.stringMatching(/^HTTP 403: a web page answered in the provider's place/),
    });
  },
);

test.each(['/api', '/api/v6', '/api/v10'])('discord at %s waits for as long as it is asked to', async (start) => {
  const { provider } = await pair('discord');
  provider.waitSeconds = 1.5;
  const { send, probe } = backendFor({ ...provider.section, url: provider.section.url.replace('/api', start) });
  for (const call of [send, probe]) expect((await failureOf(call())).retryAfter).toBe(1500);
});

test('pushbullet waits until the time at which its limit resets', async () => {
  const { provider, send } = await pair('pushbullet');
  provider.fault = tooMany({}, { 'x-ratelimit-reset': String(Math.round(Date.now() / 1000) + 3600) });
  expect((await failureOf(send())).retryAfter / 3_600_000).toBeCloseTo(1, 1);
});

test('pushover at priority 2 needs a receipt', async () => {
  const { provider, send } = await pair('pushover', { priority: 2 });
  expect(await send()).toEqual({
    receipt: expect.stringMatching(/^r\w{29}$/),
    quota: { remaining: 7496, limit: 10_000 },
  });
  provider.fault = [200, { status: 1, request: 'abc' }];
  expect((await failureOf(send())).reason).toBe('rejected');
});

test("a provider's error text is quoted whole or not at all", async () => {
  const { provider, send } = await pair('ntfy');
  provider.fault = [400, { error: 'x'.repeat(400) }];
  expect((await failureOf(send())).message).toBe(`HTTP 400: ${'x'.repeat(400)}`);
  provider.fault = [400, { error: 'x'.repeat(401) }];
  expect((await failureOf(send())).message).toBe('HTTP 400');
});

test('ntfy is asked again if it has taken a login for a stranger, as it can with concurrent requests', async () => {
  const { provider, send } = await pair('ntfy');
  Object.assign(provider, { fault: [403, { code: 40301, error: 'forbidden' }], faultsLeft: 2 });
  expect(await send()).toHaveProperty('receipt');
  expect([provider.tries.length, provider.messages.length]).toEqual([3, 1]);
});
