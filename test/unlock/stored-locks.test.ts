// The locks in the database: what is written with each change, and how requests are opened.
import { setImmediate } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { StoredLocks } from '../../src/unlock/stored-locks.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../src/util/time.ts';
import { makeCore } from '../support/core.ts';

const OWNER = { by: 'owner', source: '192.0.2.9' };
const source = '192.0.2.1';
const WAIT = { unlock: [{ wait: 7 * DAY }] };
const SILENCE = { unlock: [{ silence: 60 * DAY, grace: DAY }] };
const APPROVAL = { unlock: [{ approvals: 1, within: DAY }], approvers: new Map([['ana', { backends: ['ana', 'a'] }]]) };

/** Resolves with the alerts that it caused. */
async function ask(core, key = core.key('k')) {
  const alerts = [];
  await core.lockManager.ask(key, { source, reason: 'fire' }, async (alert) => alerts.push(alert));
  return alerts;
}

test('each event is logged with its request, and with who caused it', async () => {
  const core = makeCore({ k: APPROVAL });
  const [{ id }] = await ask(core);
  expect(core.locks.act(core.key('k'), { type: 'approve', name: 'ana' }, { by: 'approver' }).state).toBe('open');
  core.locks.act(core.key('k'), { type: 'deny' }, OWNER);
  const request = { key_id: 'k', request_id: id };
  expect(core.entries()).toEqual([
    { event: 'request_opened', ...request, reason: 'fire', by: 'holder', source },
    { event: 'approved', ...request, approver: 'ana', by: 'approver' },
    { event: 'opened', ...request },
    { event: 'denied', ...request, ...OWNER },
    { event: 'closed', ...request, ...OWNER },
  ]);
});

test('a tick that changes nothing writes nothing', () => {
  const core = makeCore({ k: WAIT, other: SILENCE });
  const transaction = vi.spyOn(core.store.db, 'transaction');
  core.locks.look(core.key('k'));
  core.locks.applyAll(core.locks.keys().map((key) => [key, { type: 'tick' }]));
  expect(transaction).not.toHaveBeenCalled();
});

test('a second denial at the same moment is logged, though the lock stays as it is', () => {
  const core = makeCore({ k: WAIT });
  for (const _ of [1, 2]) core.locks.act(core.key('k'), { type: 'deny' }, OWNER);
  expect(core.entries('denied')).toHaveLength(2);
});

test('a key from before a reload is judged by the present config', () => {
  const core = makeCore({ k: WAIT, plain: {} });
  const [locked, plain] = [core.key('k'), core.key('plain')];
  core.edit({ k: {}, plain: WAIT });
  expect([core.locks.act(locked, { type: 'deny' }).state, core.locks.look(plain).state]).toEqual(['open', 'locked']);
  core.edit({});
  expect([core.locks.act(locked, { type: 'grant' }).state, core.locks.look(plain).state]).toEqual(['locked', 'open']);
  expect([...core.entries('denied'), ...core.entries('granted')]).toEqual([]);
});

test.each([
  ['look', (locks, key) => locks.look(key)],
  ['act', (locks, key) => locks.act(key, { type: 'grant' })],
  ['applyAll', (locks, key) => locks.applyAll([[key, { type: 'grant' }]])],
  ['checkIn', (locks) => locks.checkIn(OWNER)],
  ['freezeOf', (locks, key) => locks.freezeOf(key)],
  ['setFrozen', (locks, key) => locks.setFrozen([key], true, OWNER)],
])('%s first stores a change of keys that the reload has not', (_, use) => {
  const core = makeCore({ k: WAIT });
  core.edit({ renamed: { ...WAIT, username: 'k' } });
  use(core.locks, core.key('renamed'));
  expect(core.entries()[0]).toEqual({ event: 'lock_dropped', key_id: 'k' });
});

test('a change of keys that is rolled back is stored again', () => {
  const core = makeCore({ k: WAIT });
  core.edit({});
  core.store.db.transaction(() => core.locks.catchUp(), { trial: true });
  core.locks.catchUp();
  expect(core.entries('lock_dropped')).toHaveLength(1);
});

test('check-ins, pauses and resumes are logged, and reach every key with rules', async () => {
  const core = makeCore({ k: SILENCE, plain: {} });
  const pausedUntil = (id) => core.locks.look(core.key(id)).silence.paused_until;
  await core.clock.pass(10 * SECOND);
  expect(core.locks.pauseLeft()).toBe(-10 * SECOND);
  core.locks.checkIn(OWNER, { pause: DAY });
  core.locks.checkIn(OWNER);
  core.locks.checkIn(OWNER, { age: SECOND });
  expect([core.locks.pauseLeft(), core.store.table('lock').names()]).toEqual([DAY, ['k']]);

  core.edit({ k: SILENCE, swept: SILENCE, seen: SILENCE });
  core.locks.applyAll([[core.key('swept'), { type: 'tick' }]]);
  const until = '2030-01-02T00:00:10Z';
  expect(['k', 'swept', 'seen'].map(pausedUntil)).toEqual([until, until, until]);
  core.locks.checkIn(OWNER, { pause: 0 });
  expect([pausedUntil('k'), core.locks.pauseLeft()]).toEqual([undefined, 0]);
  expect(core.entries()).toEqual([
    { event: 'paused', ...OWNER, until },
    { event: 'checkin', ...OWNER },
    { event: 'checkin', ...OWNER, made_at: '2030-01-01T00:00:09.000Z' },
    { event: 'resumed', ...OWNER },
  ]);
});

test('a freeze and its end are logged once, by a command without a daemon too', () => {
  const core = makeCore({ k: {}, other: {} });
  const locks = new StoredLocks(core);
  for (const _ of [1, 2]) locks.setFrozen([core.key('k')], true, OWNER);
  expect([locks.freezeOf(core.key('k')), locks.freezeOf(core.key('other'))]).toEqual([
    { at: core.clock.wall() },
    undefined,
  ]);
  locks.setFrozen([core.key('k'), core.key('other')], false, OWNER);
  expect(locks.freezeOf(core.key('k'))).toBeUndefined();
  expect(core.entries()).toEqual(['frozen', 'unfrozen'].map((event) => ({ event, key_id: 'k', ...OWNER })));
  core.edit({ k: WAIT });
  expect(locks.act(core.key('k'), { type: 'grant' }).state).toBe('open');
});

test('a deny link finds its request, then only its key, and nothing once the key has no rules', async () => {
  const core = makeCore({ idle: WAIT, k: WAIT });
  const [alert] = await ask(core);
  const token = alert.link.url.split('/').at(-1);
  expect(token).toMatch(/^[0-9a-f]{32}$/);
  const config = core.config();
  const foundUnder = (keys) => {
    core.edit(keys);
    const found = core.locks.findRequest(token);
    core.edit({}, config);
    return found;
  };
  expect([core.locks.findRequest(token).request.id, core.locks.findRequest('other')]).toEqual([alert.id, undefined]);
  expect([foundUnder({ k: {} }), foundUnder({})]).toEqual([undefined, undefined]);
  core.locks.act(core.key('k'), { type: 'deny', id: alert.id });
  expect(core.locks.findRequest(token)).toEqual({ key: core.key('k') });
  expect([foundUnder({ k: {} }), foundUnder({})]).toEqual([undefined, undefined]);
});

test('clients that ask together share one request, and each key has its own', async () => {
  const core = makeCore({ k: WAIT, other: WAIT });
  const alerts = await Promise.all([ask(core), ask(core), ask(core, core.key('other'))]);
  expect([...alerts, await ask(core)].map(({ length }) => length)).toEqual([1, 0, 1, 0]);
});

test.each(['grant', 'deny'])('no request is opened after a %s', async (type) => {
  const core = makeCore({ k: WAIT });
  core.locks.act(core.key('k'), { type }, OWNER);
  expect([await ask(core), core.cancelled]).toEqual([[], []]);
});

test('no request is opened for a key that has been removed', async () => {
  const core = makeCore({ k: WAIT });
  const key = core.key('k');
  core.edit({});
  expect(await ask(core, key)).toEqual([]);
});

test('a request whose alert fails leaves nothing behind, and the next one is announced', async () => {
  const core = makeCore({ k: WAIT });
  await expect(core.lockManager.ask(core.key('k'), { source }, () => Promise.reject(new Error('no')))).rejects.toThrow(
    'no',
  );
  expect([core.locks.get(core.key('k')).request, core.entries()]).toEqual([undefined, []]);
  expect(await ask(core)).toHaveLength(1);
});

test('the owner is told of a request at once, and its wait is paused until they have been', async () => {
  const core = makeCore({ k: WAIT });
  core.failing = ['o'];
  await ask(core);
  await core.clock.pass(0);
  expect(core.sent).toMatchObject([{ to: ['o'], title: 'Key requested: k' }]);
  await core.clock.pass(3 * SECOND);
  expect(() => core.lockManager.requireOpen(core.key('k'))).toThrow(
    expect.objectContaining({ details: expect.objectContaining({ delayed: 'owner_not_told' }) }),
  );
  core.failing = [];
  for (const retry of ['retryNotices', 'start']) {
    core.failing = ['o'];
    const tries = core.sent.length;
    await core.clock.pass(0);
    core.lockManager[retry]();
    await core.clock.pass(2 * SECOND);
    expect(core.sent.length).toBeGreaterThan(tries);
  }
});

test('an alert that reached a backend of the owner starts the wait, until it turns out to have failed', async () => {
  const core = makeCore({ k: { ...WAIT, backends: ['a', 'o'] } });
  const [{ id }] = await ask(core);
  expect(core.locks.get(core.key('k')).request.heard).toBeUndefined();
  await core.clock.pass(0);
  core.lockManager.onUndelivered('a', id);
  await setImmediate();
  expect(core.entries('owner_not_told')).toEqual([]);
  core.lockManager.onUndelivered('o', id);
  await setImmediate();
  expect(core.entries('owner_not_told')).toHaveLength(1);
  expect(core.locks.outbox.names()).toEqual(['k owner request']);
});

test.each(['deny', 'grant'])('a %s stops the alerts of its request that repeat', async (type) => {
  const core = makeCore({ k: { ...APPROVAL, unlock: [{ approvals: 2, within: DAY }] } });
  const [{ id }] = await ask(core);
  core.locks.act(core.key('k'), { type: 'approve', name: 'ana' });
  expect(core.cancelled).toEqual([]);
  core.locks.act(core.key('k'), { type }, OWNER);
  expect(core.cancelled).toEqual([[['a', 'b', 'o', 'ana'], id]]);
});

test('a change of one lock brings the others up to date at the next tick', async () => {
  const core = makeCore({ k: WAIT, other: WAIT });
  core.locks.act(core.key('other'), { type: 'grant' });
  await core.clock.pass(2 * SECOND);
  vi.spyOn(core.clock, 'wall').mockReturnValue(core.clock.wall() + DAY);
  core.locks.act(core.key('k'), { type: 'ask', id: 'not announced' });
  await core.clock.pass(2 * SECOND);
  expect(core.entries('closed')).toEqual([]);
  core.locks.act(core.key('k'), { type: 'deny' });
  await core.clock.pass(2 * SECOND);
  expect(core.entries('closed')).toHaveLength(1);
});

test('holders are told when their key opens', async () => {
  const core = makeCore({ k: { ...WAIT, holder_backends: ['holder'] } });
  core.locks.act(core.key('k'), { type: 'grant' });
  await core.clock.pass(2 * SECOND);
  expect(core.sent.map(({ to }) => to)).toEqual([['holder'], ['o']]);
});

test('the running clock stops with the daemon', async () => {
  const core = makeCore({ k: WAIT });
  await core.clock.pass(10 * SECOND);
  await core.lockManager.stop();
  await core.clock.pass(HOUR);
  expect(core.locks.running.now().run).toBe(10 * SECOND);
});

test('a report is queued only if a backend of the owner lacks it', () => {
  const core = makeCore({ k: {} });
  const queuedAfter = (owner, told) => {
    core.edit({ k: {} }, { owner });
    core.lockManager.tellOwner(core.key('k'), 'release', { title: 'Released', message: 'Gone.' }, told);
    return core.locks.outbox.names().length;
  };
  expect([queuedAfter(undefined, []), queuedAfter({ backends: ['a'] }, ['a', 'b'])]).toEqual([0, 0]);
  expect(queuedAfter({ backends: ['a', 'o'] }, ['a'])).toBe(1);
});

test('after 20 unsent reports on one key and topic, each replaces the one before', async () => {
  const core = makeCore({ k: {}, other: {} });
  const report = (id, message) =>
    core.lockManager.tellOwner(core.key(id), 'release', { title: 'Released', message }, []);
  for (let i = 1; i <= 22; i++) report('k', `${i}.`);
  report('other', 'other.');
  await core.clock.pass(MINUTE);
  const texts = core.sent.map(({ message }) => message);
  expect(texts).toHaveLength(22);
  expect(texts).toEqual(expect.arrayContaining(['20.', 'other.', expect.stringMatching(/^22\. .*audit log/)]));
});

test('a release is refused with the state of the lock, unless that is open', () => {
  const core = makeCore({ k: WAIT });
  const requireOpen = () => core.lockManager.requireOpen(core.key('k'));
  const refusal = (message) => expect.objectContaining({ code: 'locked', message });
  expect(requireOpen).toThrow(refusal('This key is locked'));
  core.locks.act(core.key('k'), { type: 'grant' }, OWNER);
  expect(requireOpen).not.toThrow();
  core.locks.act(core.key('k'), { type: 'deny' }, OWNER);
  expect(requireOpen).toThrow(refusal('The owner has denied this request'));
});

test('a key with approvers and no owner can be requested', async () => {
  const core = makeCore({ k: APPROVAL }, { owner: undefined });
  await ask(core);
  expect(core.locks.look(core.key('k')).state).toBe('waiting');
});
