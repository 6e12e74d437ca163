import { statSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LAST_RESORTS, MONITOR_MESSAGES } from '../../src/monitor/owner-notifier.ts';
import { DAY, HOUR, MINUTE } from '../../src/util/time.ts';
import { HASH } from '../support/daemon.ts';
import { simulate } from '../support/monitor.ts';

const NAMES = ['a', 'b', 'health'];
const fault = fc.record({
  cause: fc.constantFrom('login', 'quota', 'connection', 'server'),
  only: fc.constantFrom(undefined, undefined, 'send'),
});
/** A backend flaps a number of times; then there may be a restart, and a quiet spell. */
const episode = fc.record({
  name: fc.constantFrom(...NAMES),
  fault,
  flaps: fc.integer({ min: 1, max: 6 }),
  down: fc.integer({ min: 10, max: 300 }),
  up: fc.integer({ min: 10, max: 600 }),
  restart: fc.boolean(),
  quiet: fc.integer({ min: 0, max: 72 }),
});

function mostWithin(span, times) {
  return Math.max(...times.map((from) => times.filter((at) => at >= from && at < from + span).length));
}

test('a year of flapping backends and restarts stays within the budget and a bounded database', async () => {
  const monitor = { interval: '4h', failing_interval: '1h', recover_after: '1h', drill_every: '30d' };
  const world = await simulate({ config: { monitor } });
  let [outages, restarts] = [0, 0];
  for (const { name, fault, flaps, down, up, restart, quiet } of fc.sample(fc.noBias(episode), {
    seed: 5,
    numRuns: 400,
  })) {
    if (world.clock.elapsed > 365 * DAY) break;
    for (let i = 0; i < flaps; i++, outages++) {
      world.faults[name] = fault;
      await world.notifier.send([name], { title: 'Alert', message: '' });
      await world.pass(down * MINUTE);
      if (restart && ++restarts) await world.restart(MINUTE);
      world.faults[name] = undefined;
      await world.pass(up * MINUTE);
    }
    await world.pass(quiet * HOUR);
  }
  await world.pass(2 * DAY);

  const incidents = world.messages.filter(({ title }) => /^(Incident|All clear)/.test(title));
  const times = incidents.map(({ at }) => at);
  const { incidents: kept, ready } = world.monitor.status();
  world.store.close();
  const bytes = statSync(world.store.db.file).size;
  expect(world.clock.elapsed).toBeGreaterThan(365 * DAY);
  expect(Math.min(outages, restarts, times.length)).toBeGreaterThan(100);
  expect(mostWithin(DAY, times)).toBeLessThanOrEqual(MONITOR_MESSAGES.day + LAST_RESORTS.day);
  expect(times.length).toBeLessThan(2 * outages);
  expect(world.messages.filter(({ urgent }) => urgent)).toEqual([]);
  expect([ready, kept.length, kept.filter(({ state }) => state !== 'closed')]).toEqual([true, 50, []]);
  expect(incidents.at(-1).title).toMatch(/^All clear/);
  expect(bytes).toBeLessThan(256 * 1024);
}, 300_000);

test('incidents beyond the message budget are reported later', async () => {
  const names = Array.from({ length: 20 }, (_, i) => `n${i}`);
  const section = { backend: 'ntfy', url: 'http://127.0.0.1:1', topic: 'unused' };
  const world = await simulate({
    backends: Object.fromEntries(names.map((name) => [name, section])),
    config: {
      keys: {},
      owner: { password_hash: HASH, backends: names },
      monitor: { interval: '2m', failing_interval: '2m', recover_after: '0s' },
    },
  });
  for (const name of names) {
    world.faults[name] = { cause: 'server' };
    await world.pass(2 * MINUTE);
  }
  expect(world.messages).toHaveLength(MONITOR_MESSAGES.hour);
  await world.pass(HOUR);
  const told = world.messages.map(({ message }) => message).join();
  expect(names.filter((name) => !told.includes(`backend ${name} `))).toEqual([]);
});
