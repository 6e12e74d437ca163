// How a lock is described in `status`, on pages and in answers.
import { expect, test } from 'vitest';
import { DAY, HOUR, SECOND } from '../../src/util/time.ts';
import { lockWith, SILENCE, TWO, WAIT } from '../support/lock.ts';

test('a wait is shown from its request to the end of its opening', () => {
  const lock = lockWith(WAIT);
  lock.ask();
  expect(lock.view()).toEqual({ state: 'locked' });
  lock.request();
  const request = { id: 'first', source: '192.0.2.1', time: lock.timeIn(0), approvals: [] };
  lock.openAfter(DAY);
  expect(lock.view()).toEqual({ state: 'waiting', available_at: lock.timeIn(WAIT.wait - DAY), request });
  lock.openAfter(WAIT.wait - DAY);
  lock.openAfter(HOUR);
  expect(lock.view()).toEqual({ state: 'open', open_until: lock.timeIn(DAY - HOUR), request });
  lock.send('deny');
  expect(lock.view()).toEqual({ state: 'denied', retry_at: lock.timeIn(DAY) });
});

test('a time is rounded up, so that the key is open by then', () => {
  const lock = lockWith({ wait: SECOND + 1 });
  lock.request();
  expect(lock.view().available_at).toBe(lock.timeIn(2 * SECOND));
});

test.each([
  ['locked', [SILENCE]],
  ['waiting', [SILENCE, TWO]],
])('a key with a request is %s, depending on whether a rule can use it', (state, rules) => {
  const lock = lockWith(...rules);
  lock.request();
  expect(lock.view()).toMatchObject({ state, request: { id: 'first' } });
  expect(lock.view().available_at).toBeUndefined();
});

test('available_at is that of the soonest rule', () => {
  const lock = lockWith(WAIT, SILENCE);
  lock.warn();
  lock.request();
  expect(lock.view().available_at).toBe(lock.timeIn(SILENCE.grace));
});

test.each([
  ['is left out if the request lapses by the end of the grace', 2 * DAY, false],
  ['is shown if the request outlasts the grace', 2 * DAY + 1, true],
])('available_at %s', (_, wait, opens) => {
  const lock = lockWith({ wait, ...SILENCE });
  lock.warn();
  lock.request();
  expect(lock.view().available_at).toBe(opens ? lock.timeIn(SILENCE.grace) : undefined);
  expect(lock.openAfter(SILENCE.grace)).toBe(opens);
});

test('a silence is shown through its stages', () => {
  const lock = lockWith({ ...SILENCE, silence: 90 * DAY }, WAIT, SILENCE);
  const checkin_due = lock.timeIn(SILENCE.silence);
  expect(lock.view()).toEqual({ state: 'locked', silence: { stage: 'active', checkin_due } });
  lock.openAfter(45 * DAY);
  expect(lock.view().silence).toEqual({ stage: 'reminded', checkin_due });
  lock.openAfter(15 * DAY);
  lock.confirmWarning();
  const available_at = lock.timeIn(SILENCE.grace);
  expect(lock.view()).toEqual({ state: 'locked', available_at, silence: { stage: 'overdue', checkin_due } });
  lock.openAfter(SILENCE.grace);
  expect(lock.view()).toEqual({ state: 'open', silence: { stage: 'open', checkin_due } });
  lock.send('grant');
  expect(lock.view().open_until).toBeUndefined();
  lock.send('checkin', { pause: DAY });
  expect(lock.view().silence).toEqual({
    stage: 'active',
    checkin_due: lock.timeIn(61 * DAY),
    paused_until: lock.timeIn(DAY),
  });
});

test('a key that needed silence and a wait is at the stage "open"', () => {
  const lock = lockWith({ ...WAIT, ...SILENCE });
  lock.warn();
  lock.request();
  lock.openAfter(WAIT.wait);
  expect(lock.view()).toMatchObject({ open_until: lock.timeIn(DAY), silence: { stage: 'open' } });
});

test('a delay is shown once a message to the owner is late, and until the pause has reached its limit', () => {
  const lock = lockWith(WAIT);
  lock.request('first', { unheard: true });
  const delayAfter = (time) => [lock.openAfter(time), lock.view().delayed];
  expect(delayAfter(2 * SECOND)).toEqual([false, undefined]);
  expect(delayAfter(1)).toEqual([false, 'owner_not_told']);
  expect(delayAfter(WAIT.wait)).toEqual([false, undefined]);
});

test.each([
  ['wait', WAIT, (lock) => lock.request(), WAIT.wait],
  ['grace', SILENCE, (lock) => lock.warn(), SILENCE.grace],
])(
  'a delay of a %s is shown while the address is down, until the pause has reached its limit',
  (_, rule, begin, limit) => {
    const lock = lockWith(rule);
    begin(lock);
    lock.openAfter(HOUR);
    expect([lock.view().delayed, lock.view(true).delayed]).toEqual([undefined, 'address_down']);
    lock.openAfterOutage(limit);
    expect(lock.view(true).delayed).toBeUndefined();
  },
);

test('a grace that goes on is not shown as delayed by a request that the owner has not had', () => {
  const lock = lockWith(SILENCE, WAIT);
  lock.warn();
  lock.request('first', { unheard: true });
  lock.openAfter(HOUR);
  expect(lock.view().delayed).toBeUndefined();
});

test('only approvals that count are shown, and the others can be given again', () => {
  const lock = lockWith(WAIT, TWO);
  lock.request();
  lock.approve('ana');
  lock.openAfter(HOUR);
  expect(lock.view().request).toMatchObject({ approvals: ['ana'], approvals_needed: 2, can_approve: ['bo', 'cy'] });
  lock.openAfter(1);
  lock.approve('bo');
  expect(lock.view().request).toMatchObject({ approvals: ['bo'], can_approve: ['ana', 'cy'] });
  lock.approve('ana');
  expect(lock.view().request).toMatchObject({ approvals: ['bo', 'ana'] });
  expect(lock.view().request.can_approve).toBeUndefined();
});

test('approvals are shown for the rule that lacks the fewest, and then for the one that needs the fewest', () => {
  const rules = [{ approvals: 3, within: DAY }, TWO];
  for (const lock of [lockWith(...rules), lockWith(...rules.toReversed())]) {
    lock.request();
    lock.approve('ana');
    lock.openAfter(2 * HOUR);
    expect(lock.view().request).toMatchObject({ approvals: [], approvals_needed: 2 });
    lock.approve('bo');
    lock.openAfter(2 * HOUR);
    expect(lock.view().request).toMatchObject({
      approvals: ['ana', 'bo'],
      approvals_needed: 3,
      can_approve: ['ana', 'bo', 'cy'],
    });
  }
});

test('a request that the owner has had is not shown as delayed while it waits for approvals', () => {
  const lock = lockWith({ approvals: 2, within: DAY });
  lock.request();
  lock.openAfter(HOUR);
  expect([lock.view().state, lock.view().delayed]).toEqual(['waiting', undefined]);
});
