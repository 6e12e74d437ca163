// Examples for the lock's state machine, above all late, repeated and stray inputs.
import { expect, test } from 'vitest';
import { warningName } from '../../src/unlock/rules.ts';
import { DAY, HOUR } from '../../src/util/time.ts';
import { lockWith, SILENCE, TWO, WAIT } from '../support/lock.ts';

test.each([
  ['wait', WAIT, (lock) => lock.request(), WAIT.wait],
  ['grace', SILENCE, (lock) => lock.warn(), SILENCE.grace],
])('a %s ends to the millisecond, by running time and at a tick only', (_, rule, begin, length) => {
  const lock = lockWith(rule);
  begin(lock);
  expect(lock.openAfter(length - 1, 1000 * DAY)).toBe(false);
  lock.move(1);
  // Only a tick may open it, because a command's reading of the clock may be ahead.
  expect(lock.send('deny', { id: 'stray' })).toBe(false);
  expect(lock.send('tick')).toBe(true);
});

test.each([
  ['running time, though the system clock was set back', DAY, -DAY],
  ['the system clock, though the daemon was down', 0, DAY],
])('an opening ends by %s', (_, run, wall) => {
  const lock = lockWith();
  expect(lock.send('grant')).toBe(true);
  expect(lock.openAfter(run, wall)).toBe(false);
});

test('a request that was not confirmed starts no wait', () => {
  const lock = lockWith(WAIT);
  lock.ask();
  expect(lock.openAfter(WAIT.wait)).toBe(false);
  lock.send('announced', { id: 'first', confirmed: false });
  expect(lock.openAfter(WAIT.wait)).toBe(false);
});

test("one request's confirmation does not start the wait of the next", () => {
  const lock = lockWith(WAIT);
  lock.ask('first');
  lock.ask('second');
  lock.send('announced', { id: 'first', confirmed: true });
  expect(lock.openAfter(WAIT.wait)).toBe(false);
});

test('a request made during a denial counts for nothing', () => {
  const lock = lockWith(WAIT);
  lock.send('deny');
  lock.request();
  expect(lock.openAfter(WAIT.wait)).toBe(false);
});

test("another request's deny link leaves the wait running", () => {
  const lock = lockWith(WAIT);
  lock.request();
  lock.send('deny', { id: 'older' });
  expect(lock.openAfter(WAIT.wait)).toBe(true);
});

test('an approval before the request is confirmed does not count', () => {
  const lock = lockWith(TWO);
  lock.ask();
  lock.approve('ana');
  lock.send('announced', { id: 'first', confirmed: true });
  lock.approve('bo');
  expect(lock.send('tick')).toBe(false);
  lock.approve('ana');
  expect(lock.send('tick')).toBe(true);
});

test("an approver who renews for one rule's short window is still one person in another's long one", () => {
  const lock = lockWith(TWO, { ...TWO, within: DAY });
  lock.request();
  lock.approve('ana');
  lock.move(2 * HOUR);
  lock.approve('ana');
  expect(lock.send('tick')).toBe(false);
});

test('approvals that lie too far apart do not add up', () => {
  const lock = lockWith(TWO, WAIT);
  lock.request();
  lock.approve('ana');
  lock.move(HOUR + 1);
  lock.approve('bo');
  expect(lock.send('tick')).toBe(false);
  lock.approve('ana');
  expect(lock.send('tick')).toBe(true);
});

test('a request that has lapsed does not open the key when the owner later falls silent', () => {
  const lock = lockWith({ ...WAIT, ...SILENCE });
  lock.request();
  lock.warn();
  expect(lock.openAfter(SILENCE.grace)).toBe(false);
  lock.request('second');
  expect(lock.openAfter(WAIT.wait)).toBe(true);
});

test('a check-in closes what a wait and silence opened together', () => {
  const lock = lockWith({ ...WAIT, ...SILENCE });
  lock.warn();
  lock.request();
  expect(lock.openAfter(WAIT.wait)).toBe(true);
  expect(lock.send('checkin')).toBe(false);
});

test('silence does not open a key while a denial by link holds', () => {
  const lock = lockWith(SILENCE);
  lock.warn();
  lock.move(SILENCE.grace - 1);
  lock.request();
  lock.send('deny', { id: 'first' });
  expect(lock.openAfter(DAY - 1)).toBe(false);
  expect(lock.openAfter(1)).toBe(true);
});

test.each(['checkin', 'deny', 'restored'])('after the input "%s", an earlier warning opens nothing', (type) => {
  const lock = lockWith(SILENCE);
  lock.warn();
  lock.send(type);
  expect(lock.openAfter(SILENCE.silence + SILENCE.grace)).toBe(false);
});

test('the late confirmation of an earlier warning starts no grace', () => {
  const lock = lockWith(SILENCE);
  const { since } = lock.state.silence;
  lock.openAfter(SILENCE.silence);
  lock.send('checkin');
  lock.openAfter(SILENCE.silence);
  lock.send('warned', { warning: warningName(SILENCE), since });
  expect(lock.openAfter(SILENCE.grace)).toBe(false);
});

test.each([
  ['wait', WAIT, (lock) => lock.request(), WAIT.wait],
  ['grace', SILENCE, (lock) => lock.warn(), SILENCE.grace],
])('a %s is paused while the public address is down, for its own length at most', (_, rule, begin, length) => {
  for (const [down, delay] of [
    [HOUR, HOUR],
    [length + DAY, length],
  ]) {
    const lock = lockWith(rule);
    lock.openAfterOutage(HOUR); // Before it began.
    begin(lock);
    expect([lock.openAfterOutage(down), lock.openAfter(length + delay - down - 1), lock.openAfter(1)]).toEqual([
      false,
      false,
      true,
    ]);
  }
});

test('a wait is paused until the owner has been told, and an outage meanwhile is not counted twice', () => {
  const lock = lockWith(WAIT);
  lock.ask();
  lock.send('announced', { id: 'first', confirmed: true, unheard: true });
  lock.openAfterOutage(DAY);
  lock.send('heard', { id: 'another' });
  lock.openAfter(DAY);
  lock.send('heard', { id: 'first' });
  expect([lock.openAfter(WAIT.wait - 1), lock.openAfter(1)]).toEqual([false, true]);
});

test('a request is logged when it is announced, once, and a repeated announcement does not restart it', () => {
  const lock = lockWith(WAIT);
  lock.send('announced', { id: 'first', confirmed: true });
  lock.ask();
  expect(lock.logged()).toEqual([]);
  lock.send('announced', { id: 'first', confirmed: true });
  lock.move(DAY);
  lock.request('second');
  lock.send('announced', { id: 'first', confirmed: false });
  expect([lock.logged(), lock.state.request.id]).toEqual([['request_opened'], 'first']);
  expect([lock.openAfter(WAIT.wait - DAY), lock.logged()]).toEqual([true, ['opened']]);
});

test('a request whose alert failed is gone, and one whose alert is still being sent does not lapse', () => {
  const lock = lockWith();
  lock.ask();
  lock.openAfter(2 * DAY);
  expect(lock.state.request.id).toBe('first');
  lock.send('announced', { id: 'first', confirmed: false });
  expect([lock.state.request, lock.logged()]).toEqual([undefined, []]);
});

test('an open key takes no request', () => {
  const lock = lockWith(WAIT);
  lock.send('grant');
  lock.request();
  expect([lock.state.request, lock.logged()]).toEqual([undefined, ['granted', 'opened']]);
});

test.each([
  ['no rule that needs it', [SILENCE], DAY],
  ['approvals alone', [TWO], TWO.within],
  ['a wait with approvals', [{ ...WAIT, ...TWO }], WAIT.wait + DAY],
  ['the longer of two rules', [TWO, { ...TWO, within: 3 * DAY }], 3 * DAY],
])('under %s, a request lapses at the documented time', (_, rules, lifetime) => {
  const lock = lockWith(...rules);
  lock.request();
  lock.openAfter(lifetime - 1);
  expect(lock.logged()).not.toContain('request_lapsed');
  lock.openAfter(1);
  expect([lock.logged(), lock.state.request]).toEqual([['request_lapsed'], undefined]);
});

test('an opening lasts for open_for, and takes its request with it', () => {
  const lock = lockWith(WAIT);
  lock.request();
  lock.openAfter(WAIT.wait + HOUR);
  lock.logged();
  expect([lock.openAfter(DAY - 1), lock.logged()]).toEqual([true, []]);
  expect([lock.openAfter(1), lock.logged(), lock.state.request]).toEqual([false, ['closed'], undefined]);
});

test('an input cannot use a request that has lapsed since the last tick', () => {
  const lock = lockWith(TWO);
  lock.request();
  lock.logged();
  lock.move(TWO.within);
  expect([lock.approve('ana'), lock.logged()]).toEqual([false, ['request_lapsed']]);
});

test('a grant ends the request and a denial, and a check-in does not end the grant', () => {
  const lock = lockWith(WAIT, SILENCE);
  lock.request();
  lock.send('grant');
  expect([lock.state.request, lock.send('checkin')]).toEqual([undefined, true]);
  lock.send('deny');
  lock.send('grant');
  expect(lock.state.deniedUntil).toBeUndefined();
});

test("a denied request's token is kept until the next request or grant", () => {
  for (const next of [(lock) => lock.ask('second'), (lock) => lock.send('grant')]) {
    const lock = lockWith(WAIT);
    lock.request();
    lock.send('deny', { id: 'first', approver: 'ana' });
    lock.send('deny');
    expect(lock.takeEvents().slice(1)).toEqual([{ event: 'denied', approver: 'ana' }, { event: 'denied' }]);
    lock.openAfter(DAY);
    expect(lock.state.deniedToken).toBe('token of first');
    next(lock);
    expect(lock.state.deniedToken).toBeUndefined();
  }
});

test('a restore ends a request and an opening, and logs that', () => {
  const lock = lockWith(WAIT);
  lock.ask();
  lock.send('restored');
  expect([lock.state.request, lock.logged()]).toEqual([undefined, []]);
  lock.request();
  lock.openAfter(WAIT.wait);
  lock.logged();
  expect([lock.send('restored'), lock.logged()]).toEqual([false, ['request_lapsed', 'closed']]);
});

test.each([
  ['a day before the end', 20 * DAY, DAY],
  ['with a tenth of it left', 5 * DAY, DAY / 2],
])('the owner is reminded half-way through a wait, and %s', (_, wait, lastLeft) => {
  const lock = lockWith({ wait: 2 * wait, ...TWO }, TWO, { wait });
  lock.request();
  lock.logged();
  const eventsAfter = (time) => [lock.openAfter(time), ...lock.takeEvents()];
  expect(eventsAfter(wait / 2 - 1)).toEqual([false]);
  expect(eventsAfter(1)).toEqual([false, { event: 'wait_halfway', left: wait / 2 }]);
  expect(eventsAfter(wait / 2 - lastLeft - 1)).toEqual([false]);
  expect(eventsAfter(1)).toEqual([false, { event: 'wait_ending', left: lastLeft }]);
  expect(eventsAfter(1)).toEqual([false]);
});

test('the owner is reminded after three quarters of a silence, and warned once at its end', () => {
  const lock = lockWith(WAIT, SILENCE);
  const eventsAfter = (time) => [lock.openAfter(time), ...lock.takeEvents()];
  expect(eventsAfter(45 * DAY - 1)).toEqual([false]);
  expect(eventsAfter(1)).toEqual([false, { event: 'checkin_due', left: 15 * DAY }]);
  expect(eventsAfter(15 * DAY - 1)).toEqual([false]);
  expect(eventsAfter(1)).toEqual([false, { event: 'checkin_overdue', warning: '5184000000+259200000', left: 3 * DAY }]);
  expect(eventsAfter(100 * DAY)).toEqual([false]);
  lock.send('checkin');
  expect(eventsAfter(45 * DAY)).toEqual([false, { event: 'checkin_due', left: 15 * DAY }]);
});

test('no reminder follows the warning, even if none came before it', () => {
  const lock = lockWith(SILENCE);
  lock.openAfter(SILENCE.silence);
  lock.openAfter(1);
  expect(lock.logged()).toEqual(['checkin_overdue']);
});

test('a second confirmation of a warning does not restart the grace, and one with no warning starts none', () => {
  const lock = lockWith(SILENCE);
  lock.confirmWarning();
  lock.warn();
  lock.move(DAY);
  lock.confirmWarning();
  expect([lock.openAfter(SILENCE.grace - DAY), lock.logged()]).toEqual([
    true,
    ['checkin_overdue', 'grace_started', 'opened'],
  ]);
});

test('each warning has its own grace', () => {
  const later = { silence: SILENCE.silence + DAY, grace: 10 * DAY };
  const lock = lockWith(SILENCE, later);
  lock.warn();
  lock.openAfter(DAY);
  lock.confirmWarning(later);
  expect([lock.openAfter(SILENCE.grace - DAY - 1), lock.openAfter(1)]).toEqual([false, true]);
});

test('inputs about a silence or a request that the key does not have change nothing', () => {
  const lock = lockWith(WAIT);
  const before = lock.state;
  for (const type of ['warned', 'unwarned', 'heard', 'unheard', 'approve', 'checkin']) {
    lock.send(type, { id: 'first', name: 'ana', warning: 'none', since: 0 });
  }
  lock.send('deny', { id: 'first' });
  expect([lock.state, lock.logged()]).toEqual([before, []]);
});

test('a pause delays the silence, outlasts a check-in, and ends at a resume', () => {
  const lock = lockWith(SILENCE);
  const start = lock.now.run;
  lock.send('checkin', { pause: 10 * DAY });
  lock.move(DAY);
  lock.send('checkin');
  expect(lock.state.silence.since).toBe(start + 10 * DAY);
  lock.send('checkin', { pause: 0 });
  expect(lock.state.silence.since).toBe(start + DAY);
});

test('a forwarded check-in counts from when it was made, unless a later one is known', () => {
  const lock = lockWith(SILENCE);
  lock.warn();
  lock.send('checkin', { age: SILENCE.silence });
  expect(lock.openAfter(SILENCE.grace)).toBe(true);
  expect([lock.send('checkin', { age: DAY }), lock.state.silence.since]).toEqual([false, lock.now.run - DAY]);
});

test('a check-in leaves a key open that a wait alone would have opened', () => {
  const lock = lockWith(WAIT, { ...WAIT, ...SILENCE });
  lock.warn();
  lock.request();
  expect([lock.openAfter(WAIT.wait), lock.send('checkin')]).toEqual([true, true]);
});

test('a wait is not paused by a repeated confirmation that the owner has been told', () => {
  const lock = lockWith(WAIT);
  lock.request();
  lock.move(DAY);
  lock.send('heard', { id: 'first' });
  expect(lock.openAfter(WAIT.wait - DAY)).toBe(true);
});

test('a wait is paused from its start if the message to the owner failed after all', () => {
  const lock = lockWith(WAIT);
  lock.ask();
  lock.send('unheard', { id: 'first' });
  lock.send('announced', { id: 'first', confirmed: true });
  lock.move(DAY);
  lock.send('unheard', { id: 'another' });
  expect(lock.logged()).toEqual(['request_opened']);
  for (const type of ['unheard', 'unheard', 'heard']) lock.send(type, { id: 'first' });
  expect(lock.logged()).toEqual(['owner_not_told']);
  expect([lock.openAfter(WAIT.wait - 1), lock.openAfter(1)]).toEqual([false, true]);
  lock.logged();
  expect([lock.send('unheard', { id: 'first' }), lock.logged()]).toEqual([true, []]);
});

test('a grace starts again if its warning failed after all', () => {
  const lock = lockWith(SILENCE);
  lock.warn();
  lock.logged();
  lock.send('unwarned', { warning: warningName(SILENCE), since: 0 });
  expect(lock.logged()).toEqual([]);
  lock.confirmWarning(SILENCE, 'unwarned');
  lock.confirmWarning(SILENCE, 'unwarned');
  expect([lock.openAfter(SILENCE.grace), lock.logged()]).toEqual([false, ['owner_not_told']]);
  lock.confirmWarning();
  expect([lock.openAfter(SILENCE.grace), lock.confirmWarning(SILENCE, 'unwarned')]).toEqual([true, true]);
});

/** A lock that silence has just opened, an hour after a request. */
function openedBySilence(...otherRules) {
  const lock = lockWith(SILENCE, ...otherRules);
  lock.warn();
  lock.move(SILENCE.grace - HOUR);
  lock.request();
  expect(lock.openAfter(HOUR)).toBe(true);
  lock.logged();
  return lock;
}

test('a request lasts for as long as silence keeps the key open, and lapses at the check-in', () => {
  const lock = openedBySilence();
  lock.openAfter(100 * DAY);
  expect([lock.state.request.id, lock.logged()]).toEqual(['first', []]);
  expect([lock.send('checkin'), lock.logged()]).toEqual([false, ['request_lapsed', 'closed']]);
});

test('a wait that ends while silence has the key open is logged, and outlasts a check-in', () => {
  const lock = openedBySilence(WAIT);
  lock.openAfter(WAIT.wait);
  expect([lock.logged(), lock.send('checkin'), lock.openAfter(DAY)]).toEqual([['request_met'], true, false]);
});

test('a request that is kept only for its deny link cannot open the key', () => {
  const lock = openedBySilence(WAIT);
  lock.openAfter(WAIT.wait - HOUR + DAY);
  expect([lock.logged(), lock.send('checkin')]).toEqual([[], false]);
});

test('a denial of no length by link closes a key that silence has opened, until a new grace has passed', () => {
  const lock = openedBySilence();
  lock.policy.deny_for = 0;
  expect([lock.send('deny', { id: 'first' }), lock.openAfter(SILENCE.grace)]).toEqual([false, false]);
  expect(lock.logged()).toEqual(['denied', 'closed', 'checkin_overdue']);
});

test('a repeated approval, one by a stranger, and one of an open key are ignored', () => {
  const lock = lockWith({ ...TWO, approvals: 1, wait: HOUR }, WAIT, { ...TWO, approvals: 3 });
  lock.request();
  lock.logged();
  lock.approve('ana', 'ana', 'dan');
  expect(lock.takeEvents()).toEqual([{ event: 'approved', approver: 'ana' }]);
  lock.openAfter(HOUR);
  lock.approve('bo');
  expect(lock.logged()).toEqual(['opened']);
});

test.each([
  ['exactly that far apart add up', HOUR, HOUR, true],
  ['further apart by the running time do not', HOUR + 1, 0, false],
  ['further apart by the system clock do not', 0, HOUR + 1, false],
  ['with the system clock set back further do not', 0, -HOUR - 1, false],
])('under "within", approvals %s', (_, run, wall, opens) => {
  const lock = lockWith(TWO, WAIT);
  lock.request();
  lock.approve('ana');
  lock.move(run, wall);
  expect(lock.approve('bo')).toBe(opens);
});

test('three approvals must all lie within the window, not only around the middle one', () => {
  const lock = lockWith({ ...TWO, approvals: 3 }, { ...WAIT, approvals: 3, within: DAY });
  lock.request();
  for (const name of ['ana', 'bo', 'cy']) {
    lock.move(HOUR);
    expect(lock.approve(name)).toBe(false);
  }
});

test('a quorum goes on counting during its wait, even if an approver renews for another rule', () => {
  const lock = lockWith({ ...WAIT, ...TWO }, { ...TWO, approvals: 3 });
  lock.request();
  lock.approve('ana', 'bo');
  lock.move(DAY);
  lock.approve('ana');
  lock.move(DAY);
  lock.approve('ana');
  expect(lock.state.request.approvals.map(({ name }) => name)).toEqual(['ana', 'bo', 'ana']);
  expect(lock.openAfter(WAIT.wait - 2 * DAY)).toBe(true);
});

test('there is no reminder of a wait that has ended', () => {
  const lock = lockWith({ ...WAIT, ...TWO });
  lock.request();
  expect([lock.openAfter(WAIT.wait), lock.logged()]).toEqual([false, ['request_opened']]);
});
