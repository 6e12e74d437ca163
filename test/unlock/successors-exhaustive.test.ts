// Every reachable state of a handover, against a specification that shares no code with it. Time is counted in steps.
// The backend `phone` has the successors `first` and `second`.
import { expect, test } from 'vitest';
import { applyHandovers } from '../../src/unlock/handovers.ts';
import * as real from '../../src/unlock/succession.ts';
import { searchAll } from '../support/search.ts';

const CHAIN = ['first', 'second'];
const CONDITIONS = ['working', 'limited', 'failing'];
const FORGOTTEN = { failed: 0, warnedFor: 0, warned: [], mayCount: false, mayCountSecondHalf: false };

/** What an observer who sees every check knows: for how long the fault has counted, and for how long after a warning. */
function observe(seen, conditions, elapsed, { after, owners }) {
  if (conditions.phone === 'working') return FORGOTTEN;
  const mayCount = conditions.phone === 'failing' && CHAIN.some((name) => conditions[name] === 'working');
  const ownerKnows =
    owners.some((name) => seen.warned.includes(name)) || owners.every((name) => conditions[name] === 'failing');
  const mayCountSecondHalf = mayCount && ownerKnows && CHAIN.some((name) => seen.warned.includes(name));
  const add = (total, counts) => Math.min(total + (counts ? elapsed : 0), after);
  return {
    ...seen,
    failed: add(seen.failed, mayCount && seen.mayCount),
    warnedFor: add(seen.warnedFor, mayCountSecondHalf && seen.mayCountSecondHalf),
    mayCount,
    mayCountSecondHalf,
  };
}

/** Who gets the owner's warning, and a release's alert. */
function recipients(succession, rules) {
  const successor = rules.replacementOf(succession);
  const key = { backends: ['phone', 'other'], holder_backends: [], approvers: new Map() };
  const config = {
    keys: new Map([['k', key]]),
    owner: { backends: ['phone'] },
    notifications: { health_backends: [] },
  };
  const { keys, owner } = applyHandovers(config, new Map(successor ? [['phone', successor]] : []));
  return `${owner.backends} ${keys.get('k').backends}`;
}

function search({ after, owners }, rules = real) {
  const policy = { backend: 'phone', chain: CHAIN, after, owners };
  const names = [...new Set(['phone', ...CHAIN, ...owners])];

  /** A self-check, `elapsed` steps after the last. The present is always 0. */
  function check({ succession, conditions, seen }, elapsed) {
    const since = succession.countingFrom === undefined ? undefined : -elapsed;
    const next = rules.advance({ ...succession, countingFrom: since }, policy, (name) => conditions[name], 0);
    return { succession: next, conditions, seen: observe(seen, conditions, elapsed, policy) };
  }

  function confirmBy(state, name) {
    const stage = rules.stageOf(state.succession, policy);
    const warned = stage === 'warning' ? [...new Set([...state.seen.warned, name])].sort() : state.seen.warned;
    const succession = rules.confirm(state.succession, policy, stage, name);
    return check({ ...state, succession, seen: { ...state.seen, warned } }, 0);
  }

  const owed = ({ succession, conditions }) => rules.owedMessages(succession, policy, (name) => conditions[name]);

  /** With nothing changing and every message confirmed, the number of steps until the handover. */
  function stepsToHandover(from) {
    let state = from;
    for (let steps = 0; steps <= after; steps++) {
      for (const name of owed(state)) state = confirmBy(state, name);
      if (state.succession.replaced) return steps;
      state = check(state, 1);
    }
    return Infinity;
  }

  function violations(before, state) {
    const { succession, conditions, seen } = state;
    const firstWorking = CHAIN.find((name) => conditions[name] === 'working');
    const begins = succession.replaced && !before.succession.replaced;
    const ownerCanConfirm = owners.some((name) => conditions[name] === 'working');
    const ownerIsGone = owners.every((name) => conditions[name] === 'failing');
    const isDue = conditions.phone === 'failing' && firstWorking && (ownerCanConfirm || ownerIsGone);
    const { successor } = succession;
    const broken = {
      'it takes over only after the whole time': begins && seen.failed < after,
      'the second half follows the warnings': begins && seen.warnedFor < after / 2,
      'the first successor that works takes over':
        begins && (successor !== firstWorking || !seen.warned.includes(successor)),
      'a backend that works is not replaced': conditions.phone === 'working' && succession.replaced,
      'a handover ends only for a reason':
        before.succession.replaced && !succession.replaced && conditions.phone !== 'working',
      'it takes over at the time that is shown':
        isDue && !succession.replaced && stepsToHandover(state) !== after - succession.counted,
      'only a handover redirects messages, and drops no other backend':
        recipients(succession, rules) !==
        (succession.replaced ? `${successor} ${successor},other` : 'phone phone,other'),
    };
    return Object.keys(broken).filter((property) => broken[property]);
  }

  function* moves(before) {
    const move = (label, state) => ({ label, state, violations: violations(before, state) });
    for (const elapsed of [1, after]) {
      yield move(`${elapsed} later`, check(before, elapsed));
      for (const name of names) {
        for (const condition of CONDITIONS.filter((one) => one !== before.conditions[name])) {
          const conditions = { ...before.conditions, [name]: condition };
          yield move(`${elapsed} later ${name} is ${condition}`, check({ ...before, conditions }, elapsed));
        }
      }
    }
    for (const name of owed(before)) yield move(`${name} confirms`, confirmBy(before, name));
    const restarted = { ...before, succession: rules.restart(before.succession), seen: FORGOTTEN };
    const stillReplaced = restarted.succession.replaced ? ['the owner ends a handover'] : [];
    yield { label: 'the owner shows up', state: restarted, violations: stillReplaced };
  }

  const conditions = Object.fromEntries(names.map((name) => [name, 'working']));
  const key = ({ succession: { confirmed, informed, ...rest }, conditions, seen }) =>
    JSON.stringify([rest, confirmed.toSorted(), informed.toSorted(), conditions, seen]);
  return searchAll({ initial: { succession: real.NO_SUCCESSION, conditions, seen: FORGOTTEN }, moves, key });
}

const SMALL = [
  { after: 2, owners: [] },
  { after: 2, owners: ['first'] },
];
const LARGE = [
  { after: 4, owners: [] },
  { after: 4, owners: ['first'] },
  { after: 2, owners: ['mail'] },
  { after: 4, owners: ['mail'] },
];

test.each(process.env.EXHAUSTIVE ? [...SMALL, ...LARGE] : SMALL)('a handover keeps its specification: %j', (shape) => {
  const { states, counterexamples } = search(shape);
  expect(counterexamples).toEqual({});
  expect(states).toBeGreaterThan(500);
});

test('the search finds a handover that counts a used-up allowance', () => {
  const advance = (state, policy, conditionOf, run) =>
    real.advance(state, policy, (name) => conditionOf(name).replace('limited', 'failing'), run);
  const { counterexamples } = search(SMALL[0], { ...real, advance });
  expect(counterexamples).toHaveProperty('it takes over only after the whole time');
});
