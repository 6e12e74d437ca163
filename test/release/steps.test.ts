// The steps of a release and of a card test, one failure at a time.
import { renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { testCard } from '../../src/release/card-test.ts';
import { release } from '../../src/release/release.ts';
import { StoreError } from '../../src/store/faults.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { DAY, HOUR, MINUTE } from '../../src/util/time.ts';
import { makeCore } from '../support/core.ts';

const source = '192.0.2.1';
const OWNER = { by: 'owner' };
const LOCKED = { unlock: [{ wait: 7 * DAY }] };

const requester = (core, more) => ({ source, password: 'password', config: core.config(), ...more });
/** Both resolve with the result or the refusal. */
const fetchKey = (core, more) => release(core.key('k'), requester(core, more), core).catch((refusal) => refusal);
const tryCard = (core, counted = true) =>
  testCard(core.key('k'), requester(core), core, counted).catch((refusal) => refusal);
const titles = (core) => core.sent.map(({ to, title }) => `${to}: ${title}`);

test('a release is logged, alerted, logged again, and then reported to the owner', async () => {
  const core = makeCore({ k: { allow_from: ['192.0.2.0/24'] } });
  core.duringSend = () => expect(core.entries().map(({ event }) => event)).toEqual(['requested']);
  const { bytes, release_id, notified_backends } = await fetchKey(core, { client: 'curl', reason: 'fire' });
  expect([bytes.toString(), notified_backends, core.opened]).toEqual(['the secret', ['a', 'b'], ['k']]);
  const entry = { key_id: 'k', release_id, source, client: 'curl', reason: 'fire' };
  expect(core.entries()).toEqual([
    { event: 'requested', ...entry },
    { event: 'released', ...entry, receipts: { a: 'receipt of a', b: 'receipt of b' } },
  ]);
  expect(core.lines).toEqual([{ level: 'info', key_id: 'k', release_id, message: `Released k to ${source}` }]);
  await core.clock.pass(0);
  expect(titles(core)).toEqual(['a,b: Emergency key access: k', 'o: Key released: k']);
  for (const message of core.sent) expect(message).toMatchObject({ reason: 'fire', facts: { Release: release_id } });
});

test('one backend that does not confirm stops the release, and the others are told', async () => {
  const core = makeCore({ k: {} });
  core.failing = ['b'];
  const details = { failed_backends: ['b'] };
  const message = 'Not every backend confirmed the alert';
  expect(await fetchKey(core)).toMatchObject({ code: 'notification_failed', message, details });
  await core.clock.pass(0);
  expect(titles(core)).toEqual(['a,b: Emergency key access: k', 'a: Not released: k']);
  const fields = { key_id: 'k', release_id: core.sent[0].id };
  expect(core.entries('refused')).toEqual([
    { event: 'refused', ...fields, source, code: 'notification_failed', ...details },
  ]);
  expect(core.lines).toEqual([
    { level: 'error', ...fields, forward: false, message: 'b did not confirm: refused' },
    {
      level: 'warn',
      ...fields,
      forward: false,
      code: 'notification_failed',
      message: `Refused k to ${source}: ${message}`,
    },
  ]);
  expect(core.faults).toEqual([['k', 'notification_failed']]);
});

test('a key with no backend is never released', async () => {
  expect((await fetchKey(makeCore({ k: { backends: [] } }))).code).toBe('notification_failed');
});

const TURNED_OFF = [
  ['disabled', (core) => core.edit({ k: { disabled: true } }), 'key_disabled', 'This key is disabled'],
  ['expired', (core) => core.edit({ k: { expires: 1 } }), 'key_expired', 'This key has expired'],
  ['frozen', (core) => core.locks.setFrozen([core.key('k')], true, OWNER), 'key_disabled', 'This key is frozen'],
  [
    'limited to other addresses',
    (core) => core.edit({ k: { allow_from: ['10.0.0.0/8'] } }),
    'source_not_allowed',
    'Requests from this address are not allowed',
  ],
];

test.each(TURNED_OFF)('a key that is %s alerts nobody', async (_, change, code, message) => {
  const core = makeCore({ k: {} });
  change(core);
  for (const attempt of [fetchKey, tryCard]) expect(await attempt(core)).toMatchObject({ code, message });
  expect([core.sent, core.faults, core.opened]).toEqual([[], [], []]);
  expect(core.blocked[0]).toEqual(code === 'source_not_allowed' ? undefined : ['k', source, code]);
  expect(core.lines).toMatchObject([
    { level: 'warn', forward: true, message: `Refused k to ${source}: ${message}` },
    { level: 'warn', forward: true, message: `Refused a card test of k to ${source}: ${message}` },
  ]);
  expect(core.entries('refused').map(({ test }) => test)).toEqual([undefined, true]);
});

const REPLACED = ['key_changed', 'This key was replaced just now. Please ask for it again'];

test.each([
  ...TURNED_OFF,
  ['removed', (core) => core.edit({ other: {} }), 'key_disabled', 'This key has been removed'],
  [
    'given a new password',
    (core) => core.edit({ k: { password_hash: 'new' } }),
    'invalid_credentials',
    'Invalid credentials',
  ],
  [
    'renamed with a new login',
    (core) => core.edit({ other: {}, new: { route: '/k' } }),
    'invalid_credentials',
    'Invalid credentials',
  ],
  ['given another file', (core) => core.edit({ k: { file: 'other' } }), ...REPLACED],
  ['rewritten', (core) => utimesSync(core.key('k').file, 1, 1), ...REPLACED],
  [
    'replaced by another file',
    (core) => {
      writeFileSync(join(core.dir, 'new'), 'a new secret');
      renameSync(join(core.dir, 'new'), core.key('k').file);
    },
    ...REPLACED,
  ],
  [
    'denied',
    (core) => {
      core.edit({ k: LOCKED });
      core.locks.act(core.key('k'), { type: 'deny' }, OWNER);
    },
    'locked',
    'The owner has denied this request',
  ],
])('a key that is %s during the alerts is not released, and fails its test', async (_, change, code, message) => {
  for (const [attempt, followUp] of [
    [fetchKey, 'Not released'],
    [tryCard, 'TEST failed'],
  ]) {
    const core = makeCore({ k: {} });
    core.duringSend = () => change(core);
    expect(await attempt(core)).toMatchObject({ code, message });
    expect([...core.entries('released'), ...core.entries('card_tested')]).toEqual([]);
    expect([titles(core)[1], core.blocked]).toEqual([`a,b: ${followUp}: k`, []]);
  }
});

test.each([
  [{ sha256: sha256('a new secret') }],
  [{ sha256: sha256('the secret'), file: 'another' }],
  [{ sha256: sha256('the secret'), sealed: true }],
])('a key that was rotated to %j while its request was waiting is not reported as damaged', async (rotated) => {
  const core = makeCore({ k: { sha256: sha256('the secret') } });
  const asked = core.key('k');
  writeFileSync(asked.file, 'a new secret');
  core.edit({ k: rotated });
  for (const attempt of [release, testCard]) {
    await expect(attempt(asked, requester(core), core)).rejects.toMatchObject({ code: 'key_changed' });
  }
  expect(core.faults).toEqual([]);
});

test('a key that is renamed or gets another backend during the alerts is released', async () => {
  const core = makeCore({ k: {} });
  core.duringSend = () => core.edit({ new: { username: 'k', backends: ['a', 'c'] } });
  expect((await fetchKey(core)).notified_backends).toEqual(['a', 'b']);
});

test.each([
  ['has ended', ['a', 'old'], { failed_backends: ['old'] }],
  ['goes on', ['a', 'b'], undefined],
])(
  'if a handover to a successor %s during the alerts, the backends in use must have confirmed',
  async (_, backends, details) => {
    const core = makeCore({ k: {} }, { handovers: new Map([['old', 'b']]) });
    core.duringSend = () => core.edit({ k: { backends } });
    expect((await fetchKey(core)).details).toEqual(details);
  },
);

test('a key that cannot be read alerts nobody', async () => {
  const core = makeCore({ k: {} });
  rmSync(core.key('k').file);
  for (const attempt of [fetchKey, tryCard]) {
    expect(await attempt(core)).toMatchObject({ code: 'key_unreadable', message: 'The key file cannot be read' });
  }
  expect([core.sent, core.opened]).toEqual([[], []]);
  expect(core.lines[0]).toMatchObject({ level: 'error', message: expect.stringContaining(core.key('k').file) });
});

test('a reason is needed where the key says so, and has a limit', async () => {
  const core = makeCore({ k: { require_reason: true } });
  expect(await fetchKey(core)).toMatchObject({ code: 'reason_required', message: expect.stringContaining('X-Reason') });
  expect(await fetchKey(core, { reason: 'x'.repeat(5000) })).toMatchObject({
    code: 'bad_request',
    message: expect.stringContaining('at most'),
  });
  expect((await fetchKey(core, { reason: 'fire' })).bytes).toBeDefined();
});

test('a request for a locked key has one alert, and no follow-up', async () => {
  const core = makeCore({ k: LOCKED });
  const details = { state: 'waiting', available_at: '2030-01-08T00:00:00Z' };
  for (const _ of [1, 2])
    expect(await fetchKey(core)).toMatchObject({ code: 'locked', message: 'This key is locked', details });
  expect([titles(core), core.opened]).toEqual([['a,b: Key requested: k'], []]);
  expect(core.lines).toMatchObject([{ level: 'info' }, { level: 'info' }]);
});

test('a request that is not confirmed is followed by a message that names it', async () => {
  const core = makeCore({ k: LOCKED });
  core.failing = ['b'];
  expect((await fetchKey(core)).code).toBe('notification_failed');
  expect(core.sent[1]).toMatchObject({ to: ['a'], title: 'Not released: k', facts: { Request: core.sent[0].id } });
});

test('a release that follows its own request at once is still followed up if it is denied', async () => {
  const core = makeCore({ k: LOCKED });
  const decide = (type) => core.locks.act(core.key('k'), { type }, OWNER);
  core.duringSend = () => {
    decide('grant');
    core.duringSend = () => decide('deny');
  };
  expect((await fetchKey(core)).code).toBe('locked');
  expect(titles(core)).toEqual(['a,b: Key requested: k', 'a,b: Emergency key access: k', 'a,b: Not released: k']);
});

test.each([
  ['releases', {}],
  ['requests', LOCKED],
])('%s are limited, and so are the entries for refusals that alerted nobody', async (_, options) => {
  const core = makeCore({ k: options }, { limits: { releases_per_minute: 2 } });
  core.failing = ['b'];
  const codes = [];
  for (let i = 0; i < 5; i++) codes.push((await fetchKey(core)).code);
  expect(codes).toEqual(['notification_failed', 'notification_failed', 'rate_limited', 'rate_limited', 'rate_limited']);
  expect(core.entries('refused').map(({ code }) => code)).toEqual(codes.slice(0, 4));
  core.edit({ k: { disabled: true }, other: { disabled: true } });
  await release(core.key('other'), requester(core), core).catch(() => {});
  expect(core.entries('refused').at(-1).key_id).toBe('other');
});

test('if the release cannot be logged, the key stays, and no refusal is written', async () => {
  const core = makeCore({ k: {} });
  core.duringSend = () => {
    vi.spyOn(core.store.audit, 'append').mockImplementationOnce(() => {
      throw new StoreError('other', 'The disk has failed');
    });
  };
  expect(await fetchKey(core)).toMatchObject({ code: 'audit_failed', message: 'The release cannot be recorded' });
  expect([core.entries().length, core.lines[0].message]).toEqual([1, 'The disk has failed']);
});

test('an unexpected error is logged, and the client is told nothing about it', async () => {
  const core = makeCore({ k: {} });
  const error = new TypeError('a bug');
  vi.spyOn(core.store.audit, 'append').mockImplementation(() => {
    throw error;
  });
  expect(await fetchKey(core)).toMatchObject({ code: 'internal_error', message: 'Internal error' });
  expect(core.lines).toMatchObject([
    { level: 'error', err: error, message: 'Unexpected error: a bug' },
    { level: 'warn', forward: false },
    { level: 'error', message: 'a bug' },
  ]);
});

test.each([true, false])(
  'a card test of a locked key alerts and logs, and opens no request (counted: %s)',
  async (counted) => {
    const core = makeCore({ k: LOCKED });
    expect(await tryCard(core, counted)).toEqual(['a', 'b']);
    await core.clock.pass(0);
    expect(titles(core)).toEqual(['a,b: TEST: card tested: k', 'o: TEST: card tested: k']);
    expect(core.entries()).toMatchObject([
      { event: 'card_test_started' },
      { event: 'card_tested', counted, receipts: { a: 'receipt of a' } },
    ]);
    const release_id = core.sent[0].id;
    expect(core.lines).toEqual([{ level: 'info', key_id: 'k', release_id, message: `${source} tested the card of k` }]);
    expect(core.store.table('card').names()).toHaveLength(counted ? 1 : 0);
  },
);

test.each([
  ['its file cannot be read', (core) => rmSync(core.key('k').file)],
  ["the owner's own backend does not confirm", (core) => Object.assign(core, { failing: ['o'] })],
])('the owner is told who tested a card, even if %s', async (_, breakIt) => {
  const core = makeCore({ k: { backends: ['a', 'o'] } });
  breakIt(core);
  await tryCard(core);
  core.failing = [];
  await core.clock.pass(0);
  expect(core.sent.at(-1)).toMatchObject({ to: ['o'], title: 'TEST failed: k', facts: { Source: source } });
});

test('a denied key cannot be tested', async () => {
  const core = makeCore({ k: LOCKED });
  core.locks.act(core.key('k'), { type: 'deny' }, OWNER);
  expect([(await tryCard(core)).code, core.sent]).toEqual(['locked', []]);
});

test('a card can be tested three times a day', async () => {
  const core = makeCore({ k: {} }, { owner: undefined });
  for (const _ of [1, 2, 3]) expect(await tryCard(core)).toEqual(['a', 'b']);
  core.clock.elapsed += MINUTE;
  expect((await tryCard(core)).details).toEqual({ retry_after: (DAY - MINUTE) / 1000 });
});

test.each(['b', 'o'])('a card cannot be tested while the quota of the backend %s is low', async (low) => {
  const core = makeCore({ k: {} });
  core.notifier.quotaIsLow = (name) => name === low;
  expect([(await tryCard(core)).details, core.sent]).toEqual([{ retry_after: HOUR / 1000 }, []]);
});
