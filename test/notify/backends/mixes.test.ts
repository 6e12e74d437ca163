import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KEY_TEXT, keyConfig, serveSite } from '../../support/daemon.ts';
import { faultsOf, standIn, TYPES } from '../../support/providers/index.ts';

/** These end only after retries or at the deadline. unconfirmed.test.ts has them. */
const SLOW = /server error|reset|hang|breaks off|never ends|endless|deferred/;

test('over random mixes of backends and outcomes, a key is released exactly when all confirm', async () => {
  const providers = {};
  for (const type of TYPES) providers[type] = await standIn(type);
  const lists = fc.sample(fc.shuffledSubarray(TYPES, { minLength: 1 }), { seed: 1, numRuns: 12 });
  const { site, daemon } = await serveSite({
    config: {
      keys: Object.fromEntries(lists.map((backends, i) => [`k${i}`, keyConfig(`k${i}`, { backends })])),
      notifications: { timeout: '45s' },
      limits: { releases_per_minute: 1000 },
    },
    backends: Object.fromEntries(TYPES.map((type) => [type, providers[type].section])),
  });
  const faultOf = (type) =>
    fc.oneof(
      { weight: 6, arbitrary: fc.constant(undefined) },
      { weight: 1, arbitrary: fc.constantFrom(...faultsOf(type).filter((fault) => !SLOW.test(fault))) },
    );
  const mixes = fc.record(Object.fromEntries(TYPES.map((type) => [type, faultOf(type)])));

  const released = [];
  const property = fc.asyncProperty(fc.nat(lists.length - 1), mixes, async (i, faults) => {
    for (const type of TYPES) providers[type].fault = faults[type];
    const failing = lists[i].filter((type) => faults[type]);
    const { status, json, text } = await daemon.get(`k${i}`);
    expect([status, text.includes(KEY_TEXT)]).toEqual(failing.length > 0 ? [503, false] : [200, true]);
    if (failing.length > 0) return void expect(json.failed_backends).toEqual(failing);
    released.push(json.release_id);
    const holders = TYPES.filter((type) => providers[type].messages.some(({ text }) => text.includes(json.release_id)));
    expect(new Set(holders)).toEqual(new Set(lists[i]));
  });
  await fc.assert(property, { seed: 1, numRuns: 60, endOnFailure: true });
  expect(site.record('released').map(({ release_id }) => release_id)).toEqual(released);
  expect(Math.min(released.length, site.record('refused').length)).toBeGreaterThan(10);
}, 180_000);
