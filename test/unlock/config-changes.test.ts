// What an edit of a key's rules or logins does to its lock.
import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../src/util/time.ts';
import { lockWith, SILENCE, TWO, WAIT } from '../support/lock.ts';

test('a rule that is newer than the request does not shorten its wait', () => {
  const lock = lockWith(WAIT);
  lock.request();
  lock.policy.unlock = [{ wait: HOUR, approvals: 1, within: DAY }];
  lock.approve('ana');
  expect(lock.openAfter(HOUR)).toBe(false);
  expect(lock.openAfter(WAIT.wait - HOUR)).toBe(true);
});

test.each([{ grace: HOUR }, { silence: 90 * DAY }])('a rule changed to %j needs a warning of its own', (change) => {
  const lock = lockWith(SILENCE);
  lock.warn();
  lock.policy.unlock = [{ ...SILENCE, ...change }];
  expect(lock.openAfter(SILENCE.grace)).toBe(false);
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

test('the names under which rules and waits are stored stay as the releases wrote them', () => {
  const lock = lockWith(
    { wait: 9 },
    { wait: 5 },
    { wait: 7 },
    { wait: 1, approvals: 2, within: 3, silence: 4, grace: 5 },
    TWO,
  );
  lock.ask();
  expect(lock.state.request.waits).toEqual({ '0+0': 5, '2/3+4/5': 1 });
  expect(lock.state.rules.slice(2, 5)).toEqual(['wait+0+0', 'wait+2/3+4/5', '2/3600000+0']);
});

test.each([HOUR, 30 * DAY])('a request keeps its wait when an edit makes it %i ms', (wait) => {
  const lock = lockWith(WAIT);
  lock.request();
  lock.logged();
  lock.edit({ wait });
  expect([lock.logged(), lock.state.request.addedWaits]).toEqual([[], undefined]);
  expect([lock.openAfter(WAIT.wait - 1), lock.openAfter(1)]).toEqual([false, true]);
});

test('an added wait counts from the edit, and has reminders of its own', () => {
  const lock = lockWith({ wait: HOUR, ...TWO });
  lock.request();
  lock.openAfter(20 * HOUR);
  lock.logged();
  expect(lock.edit({ wait: 2 * HOUR }, { wait: DAY, ...SILENCE })).toBe(false);
  expect(lock.takeEvents()).toEqual([{ event: 'wait_added', left: 2 * HOUR }]);
  expect([lock.openAfter(HOUR), lock.logged()]).toEqual([false, ['wait_halfway']]);
  expect([lock.openAfter(HOUR - 1), lock.openAfter(1)]).toEqual([false, true]);
});

test('a wait that is removed and added again starts again', () => {
  const lock = lockWith(WAIT, { ...TWO, within: 30 * DAY });
  lock.request();
  lock.edit({ ...TWO, within: 30 * DAY });
  lock.openAfter(10 * DAY);
  expect([lock.edit(WAIT), lock.openAfter(WAIT.wait - 1), lock.openAfter(1)]).toEqual([false, false, true]);
});

test('later edits can lengthen an added wait, but not shorten it', () => {
  const lock = lockWith();
  lock.request();
  for (const wait of [HOUR, DAY, HOUR]) lock.edit({ wait });
  expect(lock.logged()).toEqual(['request_opened', 'wait_added']);
  expect([lock.openAfter(DAY - 1), lock.openAfter(1)]).toEqual([false, true]);
});

test('an added wait is not paused for the time before it', () => {
  const lock = lockWith();
  lock.request('first', { unheard: true });
  lock.openAfterOutage(HOUR);
  lock.send('heard', { id: 'first' });
  lock.openAfterOutage(HOUR);
  lock.edit({ wait: 5 * HOUR });
  expect([lock.openAfter(5 * HOUR - 1), lock.openAfter(1)]).toEqual([false, true]);
});

test('a wait that is added while the alert is being sent is announced too', () => {
  const lock = lockWith();
  lock.ask();
  lock.edit(WAIT);
  expect(lock.takeEvents()).toEqual([{ event: 'wait_added', left: WAIT.wait }]);
});

test('a wait that an earlier release had not stored counts from the upgrade', () => {
  const lock = lockWith();
  lock.request();
  lock.move(2 * HOUR);
  lock.state.rules = undefined;
  expect([lock.edit({ wait: HOUR }), lock.openAfter(HOUR)]).toEqual([false, true]);
});

test('a lock of an earlier release keeps its wait, approvals and grace', () => {
  const lock = lockWith({ ...WAIT, ...TWO }, SILENCE);
  lock.warn();
  lock.request();
  lock.approve('ana', 'bo');
  const before = lock.state;
  lock.state = { ...before, rules: undefined };
  lock.send('tick');
  expect(lock.state).toEqual(before);
});

test('an edit leaves an opening by approvals alone', () => {
  const lock = lockWith(TWO);
  lock.request();
  lock.approve('ana', 'bo');
  lock.logged();
  expect([lock.edit(WAIT, { ...TWO, approvals: 1 }), lock.logged()]).toEqual([true, []]);
});

test('approvals that would meet a new rule must be given again', () => {
  const lock = lockWith(TWO);
  lock.request();
  lock.approve('ana');
  lock.logged();
  expect(lock.edit({ ...TWO, approvals: 3 }, { ...TWO, approvals: 1 })).toBe(false);
  expect(lock.takeEvents()).toEqual([{ event: 'approval_ended', approver: 'ana' }]);
  expect(lock.approve('ana')).toBe(true);
});

test.each([
  ['needs more of them', { ...TWO, within: DAY }],
  ['has a wait', { ...WAIT, ...TWO, approvals: 1 }],
  ['needs none', SILENCE],
])('approvals stay when a new rule %s', (_, rule) => {
  const lock = lockWith(TWO);
  lock.request();
  lock.approve('ana');
  expect([lock.edit(TWO, rule), lock.approve('bo')]).toEqual([false, true]);
});

test('a rule that loses its wait needs a new warning', () => {
  const lock = lockWith({ ...WAIT, ...SILENCE });
  lock.warn();
  lock.openAfter(SILENCE.grace);
  lock.logged();
  expect([lock.edit(SILENCE), lock.logged()]).toEqual([false, ['checkin_overdue']]);
});

test('a grace goes on when other rules are added', () => {
  const lock = lockWith(SILENCE);
  lock.warn();
  lock.edit(SILENCE, { ...WAIT, ...SILENCE }, { silence: 90 * DAY, grace: DAY });
  expect(lock.openAfter(SILENCE.grace)).toBe(true);
});

test('a longer silence ends the warning, and brings a new reminder', () => {
  const lock = lockWith(SILENCE);
  lock.warn();
  lock.logged();
  lock.edit({ ...SILENCE, silence: 70 * DAY });
  expect([lock.logged(), lock.state.silence.warnings]).toEqual([['checkin_due'], {}]);
});

test('no reminder follows when one of two warnings ends', () => {
  const lock = lockWith(SILENCE, { ...SILENCE, grace: DAY });
  lock.warn();
  lock.logged();
  lock.edit(SILENCE);
  expect(lock.logged()).toEqual([]);
});

test('removing the last silence rule closes what silence had helped to open', () => {
  const lock = lockWith({ ...WAIT, ...SILENCE });
  lock.warn();
  lock.request();
  expect([lock.openAfter(WAIT.wait), lock.edit(), lock.state.silence]).toEqual([true, false, undefined]);
});

test('a silence rule that is added during a pause starts when the pause ends', () => {
  const lock = lockWith();
  lock.policy.pausedUntil = lock.now.run + DAY;
  lock.edit(SILENCE);
  expect(lock.state.silence).toEqual({ since: lock.policy.pausedUntil, reminded: false, warnings: {} });
});

test.each([
  ['nothing', () => {}, []],
  ['a request', (lock) => lock.request(), ['login_changed']],
  ['a grant', (lock) => lock.send('grant'), ['login_changed', 'closed']],
  ['a warning', (lock) => lock.warn(), ['login_changed', 'checkin_overdue']],
])('a new password after %s logs what it ends', (_, prepare, events) => {
  const lock = lockWith(WAIT, SILENCE);
  prepare(lock);
  lock.logged();
  lock.policy.password_hash = 'second';
  expect([lock.send('tick'), lock.logged(), lock.openAfter(WAIT.wait)]).toEqual([false, events, false]);
});

test('the approval of a removed approver ends, even if it was stored without a login', () => {
  const lock = lockWith(TWO);
  lock.request();
  lock.approve('ana');
  lock.logged();
  lock.state.request.approvals[0].login = undefined;
  lock.policy.approvers.delete('ana');
  expect([lock.approve('bo'), lock.logged()]).toEqual([false, ['approval_ended', 'approved']]);
});

test.each([
  ['a plain wait, a check-in leaves it open', [{ wait: HOUR }], true],
  ['a wait with silence, a check-in closes it', [], false],
])('when an ended approval leaves an opening to %s', (_, more, staysOpen) => {
  const lock = lockWith(TWO, { wait: HOUR, ...SILENCE }, ...more);
  lock.warn();
  lock.move(SILENCE.grace);
  lock.request();
  lock.approve('ana', 'bo');
  lock.move(HOUR);
  lock.policy.approvers.delete('ana');
  expect([lock.send('tick'), lock.send('checkin')]).toEqual([true, staysOpen]);
});

test('an opening that has lost its approvals does not outlast the silence that keeps the key open', () => {
  const lock = lockWith(TWO, { ...SILENCE, grace: HOUR });
  lock.warn({ ...SILENCE, grace: HOUR });
  lock.request();
  lock.approve('ana', 'bo');
  lock.openAfter(HOUR);
  lock.policy.approvers.delete('ana');
  expect([lock.send('tick'), lock.state.opening]).toEqual([true, undefined]);
});

test.each([
  ['a longer open_for', (lock) => Object.assign(lock.policy, { open_for: 2 * DAY })],
  ['a new rule', (lock) => lock.policy.unlock.push({ ...TWO, within: 30 * DAY })],
])('the owner is told when %s lets a request outlast the grace', (_, edit) => {
  const lock = lockWith({ wait: 2 * DAY, ...SILENCE });
  lock.warn();
  lock.request();
  lock.logged();
  edit(lock);
  for (const _ of [1, 2]) lock.send('tick');
  expect(lock.takeEvents()).toEqual([{ event: 'opening_scheduled', left: SILENCE.grace }]);
});

test.each([
  ['no grace has begun', [{ ...WAIT, ...SILENCE }], () => {}],
  ['silence alone will open the key first', [SILENCE, { ...WAIT, ...SILENCE }], (lock) => lock.warn()],
])('a longer open_for is not announced if %s', (_, rules, prepare) => {
  const lock = lockWith(...rules);
  prepare(lock);
  lock.request();
  lock.logged();
  lock.policy.open_for += DAY;
  expect([lock.send('tick'), lock.logged()]).toEqual([false, []]);
});

test('a key without a silence rule keeps no silence', () => {
  expect(lockWith(WAIT).state.silence).toBeUndefined();
});

test('an opening stays when one approval ends and another rule is still met', () => {
  const lock = lockWith(TWO, { wait: HOUR });
  lock.request();
  lock.approve('ana', 'bo');
  const { opening } = lock.state;
  lock.move(HOUR);
  lock.policy.approvers.delete('ana');
  lock.send('tick');
  expect(lock.state.opening).toEqual(opening);
});

test('an opening stays when its rule is removed', () => {
  const lock = lockWith(WAIT);
  lock.request();
  expect([lock.openAfter(WAIT.wait), lock.edit()]).toEqual([true, true]);
});

test('an approval can end while another rule is met and the key is not open yet', () => {
  const lock = lockWith(TWO, WAIT);
  lock.request();
  lock.approve('ana');
  lock.move(WAIT.wait);
  lock.policy.approvers.delete('ana');
  expect(lock.send('tick')).toBe(true);
});

test('a wait that is added beside another leaves the reminders of the sooner one', () => {
  const lock = lockWith(WAIT);
  lock.request();
  lock.edit(WAIT, { wait: 30 * DAY, ...TWO });
  lock.logged();
  expect([lock.openAfter(WAIT.wait / 2), lock.logged()]).toEqual([false, ['wait_halfway']]);
});

test('an added wait runs in full, also if the owner heard of the request late', () => {
  const lock = lockWith({ ...TWO, within: DAY });
  lock.request('first', { unheard: true });
  lock.move(HOUR);
  lock.send('heard', { id: 'first' });
  lock.move(HOUR);
  lock.edit(WAIT);
  expect([lock.openAfter(WAIT.wait - 1), lock.openAfter(1)]).toEqual([false, true]);
});
