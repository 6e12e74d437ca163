// Examples for the pure lock machine: the late, repeated and stray events that random runs seldom meet.
import { expect, test } from 'vitest';
import { step } from '../../src/unlock/machine.ts';
import { warningName } from '../../src/unlock/rules.ts';
import { DAY, HOUR } from '../../src/util/time.ts';

const WAIT = { wait: 7 * DAY };
const TWO = { approvals: 2, within: HOUR };
const SILENCE = { silence: 60 * DAY, grace: 3 * DAY };

/** A lock under these rules. It stays open for a day, and a denial holds for a day. */
function lockWith(...unlock) {
  const now = { run: 0, wall: 0, outage: 0 };
  const it = {
    policy: {
      unlock,
      open_for: DAY,
      deny_for: DAY,
      approvers: new Map(Object.entries({ ana: {}, bo: {} })),
      password_hash: 'first',
    },
    state: { open: false },
    /** Returns whether it is open after the event. */
    send(type, fields) {
      it.state = step(it.state, { type, ...fields }, it.policy, { ...now }).lock;
      return it.state.open;
    },
    /** Moves the running clock and the calendar, without a tick. */
    move(run, wall = run) {
      now.run += run;
      now.wall += wall;
    },
    /** So long passes with the public address down. */
    openAfterOutage(run) {
      now.outage += run;
      return it.openAfter(run);
    },
    openAfter(run, wall) {
      it.move(run, wall);
      return it.send('tick');
    },
    ask: (id = 'first') => it.send('ask', { id, source: '192.0.2.1', token: id }),
    request(id = 'first') {
      it.ask(id);
      it.send('announced', { id, confirmed: true });
    },
    approve: (name) => it.send('approve', { name }),
    /** Lets the silence run out, and confirms its warning. */
    warn() {
      it.openAfter(SILENCE.silence);
      it.send('warned', { warning: warningName(SILENCE), since: it.state.silence.since });
    },
  };
  it.send('tick');
  return it;
}

test.each([
  ['wait', WAIT, (lock) => lock.request(), WAIT.wait],
  ['grace', SILENCE, (lock) => lock.warn(), SILENCE.grace],
])('a %s ends to the millisecond, by running time and at a tick only', (_, rule, begin, length) => {
  const lock = lockWith(rule);
  begin(lock);
  expect(lock.openAfter(length - 1, 1000 * DAY)).toBe(false);
  lock.move(1);
  // A command's event comes with a reading of the clock that may be ahead.
  expect(lock.send('deny', { id: 'stray' })).toBe(false);
  expect(lock.send('tick')).toBe(true);
});

test.each([
  ['running time, though the calendar was set back', DAY, -DAY],
  ['the calendar, though the daemon was down', 0, DAY],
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

test('a rule that is newer than the request does not shorten its wait', () => {
  const lock = lockWith(WAIT);
  lock.request();
  lock.policy.unlock = [{ wait: HOUR, approvals: 1, within: DAY }];
  lock.approve('ana');
  expect(lock.openAfter(HOUR)).toBe(false);
  expect(lock.openAfter(WAIT.wait - HOUR)).toBe(true);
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

test.each(['checkin', 'deny', 'restored'])('after the event "%s", an earlier warning opens nothing', (type) => {
  const lock = lockWith(SILENCE);
  lock.warn();
  lock.send(type);
  expect(lock.openAfter(SILENCE.silence + SILENCE.grace)).toBe(false);
});

test('the late confirmation of an earlier warning starts no grace', () => {
  const lock = lockWith(SILENCE);
  lock.openAfter(SILENCE.silence);
  lock.send('checkin');
  lock.openAfter(SILENCE.silence);
  lock.send('warned', { warning: warningName(SILENCE), since: 0 });
  expect(lock.openAfter(SILENCE.grace)).toBe(false);
});

test.each([{ grace: HOUR }, { silence: 90 * DAY }])('a rule changed to %j needs a warning of its own', (change) => {
  const lock = lockWith(SILENCE);
  lock.warn();
  lock.policy.unlock = [{ ...SILENCE, ...change }];
  expect(lock.openAfter(SILENCE.grace)).toBe(false);
});

test.each([
  ['wait', WAIT, (lock) => lock.request(), WAIT.wait],
  ['grace', SILENCE, (lock) => lock.warn(), SILENCE.grace],
])('a %s stands still while the public address is down, for its own length at most', (_, rule, begin, length) => {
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

test('a wait stands still until the owner has been told, and time that was held twice over counts once', () => {
  const lock = lockWith(WAIT);
  lock.ask();
  lock.send('announced', { id: 'first', confirmed: true, unheard: true });
  lock.openAfterOutage(DAY);
  lock.send('heard', { id: 'another' });
  lock.openAfter(DAY);
  lock.send('heard', { id: 'first' });
  expect([lock.openAfter(WAIT.wait - 1), lock.openAfter(1)]).toEqual([false, true]);
});

test('a new login ends a request and an opening by silence, and leaves a denial', () => {
  const newLogin = (lock) => {
    lock.policy.password_hash += '+';
    return lock.send('tick');
  };
  const waiting = lockWith(WAIT);
  waiting.request();
  expect([newLogin(waiting), waiting.openAfter(WAIT.wait)]).toEqual([false, false]);
  waiting.send('deny');
  newLogin(waiting);
  waiting.request('second');
  expect(waiting.state.request).toBeUndefined();

  const silent = lockWith(SILENCE);
  silent.warn();
  expect([silent.openAfter(SILENCE.grace), newLogin(silent), silent.openAfter(SILENCE.grace)]).toEqual([
    true,
    false,
    false,
  ]);
  silent.warn();
  expect(silent.openAfter(SILENCE.grace)).toBe(true);
});

test("an approver's new password ends that approval, and the opening that rested on it", () => {
  const lock = lockWith(TWO);
  lock.request();
  lock.approve('ana');
  lock.approve('bo');
  expect(lock.send('tick')).toBe(true);
  lock.policy.approvers.set('ana', { password_hash: 'new' });
  expect([lock.send('tick'), lock.state.request.approvals.map(({ name }) => name)]).toEqual([false, ['bo']]);
  lock.approve('ana');
  expect(lock.send('tick')).toBe(true);
});

test('a lock and approvals that were stored without a login adopt the present ones', () => {
  const lock = lockWith(TWO);
  lock.request();
  lock.approve('ana');
  lock.state = JSON.parse(JSON.stringify(lock.state, (name, value) => (name === 'login' ? undefined : value)));
  lock.approve('bo');
  expect(lock.send('tick')).toBe(true);
  lock.policy.username = 'heir';
  expect(lock.send('tick')).toBe(false);
});
