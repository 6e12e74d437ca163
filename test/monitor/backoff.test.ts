import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/util/time.ts';
import { simulate } from '../support/monitor.ts';

const minutes = (calls, backend) =>
  calls.filter(({ name }) => name === backend).map(({ at }) => Math.round(at / MINUTE));

test('checks every failing_interval while something is wrong', async () => {
  const world = await simulate();
  world.faults.a = { cause: 'server' };
  await world.pass(4.5 * MINUTE);
  expect(minutes(world.probes, 'a')).toEqual([0, 1, 2, 3, 4]);
});

test('a refused login is probed with a backoff, which a reload or a check on request skips', async () => {
  const world = await simulate();
  world.faults.a = { cause: 'login' };
  await world.pass(3 * HOUR);
  expect(minutes(world.probes.splice(0), 'a')).toEqual([0, 1, 3, 7, 15, 31, 63, 123]);
  world.monitor.start();
  await world.pass(2000);
  expect(minutes(world.probes, 'a')).toHaveLength(1);
  await world.pass(1.5 * MINUTE);
  world.faults.a = undefined;
  expect((await world.monitor.health.check({ sendMessage: false })).status).toBe('ok');
});

test('honours the Retry-After of a probe', async () => {
  const world = await simulate();
  world.faults.a = { cause: 'quota', retryAfter: 30 * MINUTE };
  await world.pass(10 * MINUTE);
  expect((await world.monitor.health.check({ sendMessage: false })).status).toBe('error');
  await world.pass(55 * MINUTE);
  expect(minutes(world.probes, 'a')).toEqual([0, 30, 60]);
});

test('honours the Retry-After of a message', async () => {
  const world = await simulate();
  world.faults.a = { cause: 'quota', retryAfter: HOUR, only: 'send' };
  await world.notifier.send(['a'], { title: 'Alert', message: '' });
  await world.pass(90 * MINUTE);
  expect(minutes(world.tries, 'a')).toEqual([0, 60]);
});

test('requests that overlap share one check', async () => {
  const world = await simulate();
  const reports = await Promise.all([1, 2, 3].map(() => world.monitor.health.check({ sendMessage: true })));
  expect(reports.map(({ status }) => status)).toEqual(['ok', 'ok', 'ok']);
  expect(world.probes.map(({ name }) => name)).toEqual(['a', 'b', 'health']);
  expect(world.news()).toEqual(['health: Health check']);
});

test('a backend with a low quota gets no health message, drill or incident', async () => {
  const world = await simulate({ config: { monitor: { drill_every: '1h' } } });
  world.quotas.health = { remaining: 40, limit: 250 };
  const report = await world.monitor.health.check({ sendMessage: true });
  expect(report).toMatchObject({ status: 'ok', health_backends_notified: [] });
  expect(report.warnings).toContainEqual(expect.stringMatching(/^backend health: its quota is low \(40 of 250/));
  world.faults.a = { cause: 'server' };
  await world.pass(70 * MINUTE);
  expect(world.news()).toEqual(['b: Incident: backend a', 'b: TEST: emergency-access drill']);
});
