import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, SECOND } from '../../src/util/time.ts';
import { simulate } from '../support/monitor.ts';

const TEST = 'TEST: emergency-access drill';
const NO_WRITE_ACCESS = { cause: 'login', only: 'send' };

test('drills every backend exactly every 30 days, across restarts', async () => {
  const world = await simulate({ config: { monitor: { interval: '30d', drill_every: '30d' } } });
  await world.pass(20 * DAY);
  await world.restart(30 * MINUTE);
  await world.pass(75 * DAY);
  const drills = world.messages.map(({ name, title, urgent, at }) => [name, title, urgent, (at - SECOND) / DAY]);
  expect(drills).toEqual([30, 60, 90].flatMap((day) => ['a', 'b', 'health'].map((name) => [name, TEST, false, day])));
  expect(world.clock.fired).toBeLessThan(12);
});

test('a failed drill is an incident that no passing probe closes', async () => {
  const world = await simulate({
    config: { monitor: { drill_every: '30d', interval: '6h', failing_interval: '20m' } },
  });
  world.faults.a = NO_WRITE_ACCESS;
  await world.pass(30 * DAY + MINUTE);
  expect(world.news()).toEqual([`b: ${TEST}`, `health: ${TEST}`, 'health: Incident: backend a']);

  // The incident also stays open when an outage that the probe did see has ended.
  world.faults.a = { cause: 'login' };
  await world.pass(HOUR);
  world.faults.a = NO_WRITE_ACCESS;
  await world.pass(3 * DAY);
  expect(world.monitor.status()).toMatchObject({ ready: false, incidents: [{ state: 'open' }] });
  expect(world.news()).toEqual(Array(3).fill('health: Incident: backend a'));
  expect(world.tries.filter(({ name }) => name === 'a').length).toBeLessThan(14);

  world.faults.a = undefined;
  await world.pass(13 * HOUR);
  expect(world.news()).toEqual([`a: ${TEST}`, 'health: All clear: backend a']);
});

test('sends no retest if the probe failed as well', async () => {
  const world = await simulate();
  await world.pass(MINUTE);
  world.faults.a = { cause: 'connection' };
  await world.notifier.send(['a'], { title: 'Alert', message: '' });
  await world.pass(MINUTE);
  world.faults.a = undefined;
  await world.pass(HOUR);
  expect(world.news()).toEqual(['health: Incident: backend a', 'health: All clear: backend a']);
});

test('restarts bring a retest forward, but only a few times a day', async () => {
  const world = await simulate({ config: { monitor: { interval: '1d', failing_interval: '1d' } } });
  world.faults.a = NO_WRITE_ACCESS;
  await world.notifier.send(['a'], { title: 'Alert', message: '' });
  for (let i = 0; i < 60; i++) {
    await world.pass(10 * MINUTE);
    await world.restart();
  }
  expect(world.tries.filter(({ name }) => name === 'a')).toHaveLength(1 + 8);
});
