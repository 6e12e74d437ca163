// Every state that a lock can reach, checked against a separate specification. `npm run test:exhaustive` adds the large
// searches.
import { afterAll, expect, test } from 'vitest';
import { searchLock } from './exhaustive/properties.ts';
import { LARGE, SMALL } from './exhaustive/searches.ts';

const searches = process.env.EXHAUSTIVE ? [...SMALL, ...LARGE] : SMALL;
const titleOf = (configs) => JSON.stringify(configs).replaceAll('"', '');

let total = 0;
afterAll(() => {
  if (process.env.EXHAUSTIVE) process.stdout.write(`\nThe lock: ${total} states in ${searches.length} searches.\n`);
});

test.each(searches.map((configs) => [titleOf(configs), configs]))('every property holds under %s', (_, configs) => {
  const { states, counterexamples } = searchLock(configs);
  total += states;
  expect(counterexamples).toEqual({});
  expect(states).toBeGreaterThan(5);
});
