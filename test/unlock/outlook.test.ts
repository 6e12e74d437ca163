// What the holder's page predicts. The exhaustive search also checks the soonest prospect against what then happens.
import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../src/util/time.ts';
import { lockWith, SILENCE, TWO, WAIT } from '../support/lock.ts';

const UNTIL_OPEN = SILENCE.silence + SILENCE.grace;

test('a new lock has one prospect for each rule, the soonest first', () => {
  const untouched = { latest: Infinity, approvals: [], lacksApprovals: false, unwarned: false };
  expect(lockWith(SILENCE, WAIT, TWO).outlook()).toEqual([
    { ...untouched, rule: TWO, earliest: 0, askIn: 0, lacksApprovals: true },
    { ...untouched, rule: WAIT, earliest: WAIT.wait, askIn: 0 },
    { ...untouched, rule: SILENCE, earliest: UNTIL_OPEN },
  ]);
});

test('after a denial, the holder is told to ask when it ends', () => {
  const lock = lockWith(WAIT);
  lock.send('deny');
  lock.openAfter(HOUR);
  expect(lock.outlook()).toMatchObject([{ askIn: DAY - HOUR, earliest: DAY - HOUR + WAIT.wait }]);
});

test('a denial delays an opening by silence', () => {
  const lock = lockWith(SILENCE);
  lock.warn();
  lock.move(SILENCE.grace - HOUR);
  lock.request();
  lock.send('deny', { id: 'first' });
  expect(lock.outlook()).toMatchObject([{ askIn: undefined, earliest: DAY }]);
});

test('a request whose alert is still being sent does not count yet', () => {
  const lock = lockWith(WAIT);
  lock.ask();
  expect(lock.outlook()).toMatchObject([{ askIn: 0, earliest: WAIT.wait }]);
});

test.each([
  ['later, if a request would lapse first', 0, UNTIL_OPEN - WAIT.wait],
  ['later, if a request would lapse at that very moment', UNTIL_OPEN - WAIT.wait - DAY, DAY],
  ['now, if a request would last', UNTIL_OPEN - WAIT.wait - DAY + 1, 0],
])('under a wait with silence, the holder is told to ask %s', (_, elapsed, askIn) => {
  const lock = lockWith({ ...WAIT, ...SILENCE });
  lock.openAfter(elapsed);
  expect(lock.outlook()).toMatchObject([{ askIn, earliest: UNTIL_OPEN - elapsed }]);
});

test('if the open request will lapse too soon, a new wait can start only then, without its approvals', () => {
  const lock = lockWith({ ...WAIT, ...TWO, ...SILENCE });
  lock.openAfter(UNTIL_OPEN - WAIT.wait - DAY);
  lock.request();
  lock.approve('ana', 'bo');
  const askIn = WAIT.wait + DAY;
  expect(lock.outlook()).toMatchObject([{ askIn, earliest: askIn + WAIT.wait, approvals: [], lacksApprovals: true }]);
});

test('each prospect names the approvals that count for its own rule', () => {
  const lock = lockWith(TWO, { ...WAIT, approvals: 1, within: HOUR });
  lock.request();
  lock.approve('ana');
  lock.openAfter(DAY);
  expect(lock.outlook()).toMatchObject([
    { approvals: [], lacksApprovals: true },
    { approvals: ['ana'], lacksApprovals: false, askIn: undefined, earliest: WAIT.wait - DAY },
  ]);
});

test('until the warning is confirmed, the whole grace is still to come', () => {
  const lock = lockWith(SILENCE);
  lock.openAfter(SILENCE.silence);
  expect(lock.outlook()).toMatchObject([{ unwarned: true }]);
  lock.openAfter(DAY);
  expect(lock.outlook()).toMatchObject([{ unwarned: true, earliest: SILENCE.grace }]);
  lock.confirmWarning();
  lock.openAfter(DAY);
  expect(lock.outlook()).toMatchObject([{ unwarned: false, earliest: SILENCE.grace - DAY }]);
});

test.each([
  ['wait', WAIT, (lock) => lock.request('first', { unheard: true }), WAIT.wait],
  ['grace', SILENCE, (lock) => lock.warn(), SILENCE.grace],
])('a %s that is paused ends at the latest time that was named', (_, rule, begin, length) => {
  const lock = lockWith(rule);
  begin(lock);
  lock.openAfterOutage(DAY);
  const [{ earliest, latest }] = lock.outlook();
  expect([earliest, latest]).toEqual([length, 2 * length - DAY]);
  expect([lock.openAfterOutage(latest - 1), lock.openAfterOutage(1)]).toEqual([false, true]);
});
