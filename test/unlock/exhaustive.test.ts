// Every state that a lock can reach, checked against exhaustive/specification.ts. Durations are in half days.
import { expect, test } from 'vitest';
import { searchLock } from './exhaustive/properties.ts';

const wait = (length = 2) => ({ wait: length });
const approvals = (count = 2, within = 1) => ({ approvals: count, within });
const silence = (length = 1, grace = 1) => ({ silence: length, grace });
const all = (...conditions) => Object.assign({}, ...conditions);

/** A search over these lists of rules. An edit can switch between them at any moment. */
const rules = (...lists) => lists.map((unlock) => ({ unlock, open_for: 2, deny_for: 1 }));
const withConstants = (constants, keys) => keys.map((key) => ({ ...key, ...constants }));

const SMALL = [
  rules([]),
  rules([wait()]),
  rules([approvals()]),
  rules([silence(2, 2)]),
  withConstants({ deny_for: 0 }, rules([silence()])),
  withConstants({ deny_for: 3 }, rules([silence()])),
  rules([all(wait(1), silence())]),
  rules([all(wait(1), approvals())]),
  rules([], [wait(1)]),
  rules([approvals()], [approvals(1)]),
];

const LARGE = [
  rules([wait(2)], [wait(1)], []),
  rules([wait(1)], [approvals(2, 2)]),
  rules([silence()], [silence(2, 1)], []),
  rules([all(wait(1), silence())], [silence()]),
  rules([all(wait(1), approvals())], [approvals()]),
  rules([all(approvals(), silence())]),
  rules([wait(2), silence()]),
  rules([wait(2), approvals()]),
  rules([approvals(), silence()]),
];

const searches = process.env.EXHAUSTIVE ? [...SMALL, ...LARGE] : SMALL;

test.each(searches.map((keys) => [JSON.stringify(keys).replaceAll('"', ''), keys]))(
  'every property holds under %s',
  (_, keys) => {
    const { states, counterexamples } = searchLock(keys);
    expect(counterexamples).toEqual({});
    expect(states).toBeGreaterThan(5);
  },
);
