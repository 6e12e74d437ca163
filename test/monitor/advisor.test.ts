// What is told without being an incident, on a simulated clock.
import { appendFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/util/time.ts';
import { HASH } from '../support/daemon.ts';
import { simulate } from '../support/monitor.ts';

test('a new record is told once, as soon as any backend works', async () => {
  const world = await simulate({ newRecord: true });
  for (const name of ['a', 'b', 'health']) world.faults[name] = { cause: 'server' };
  await world.pass(HOUR);
  await world.restart();
  for (const name of ['a', 'b', 'health']) delete world.faults[name];
  await world.pass(DAY);
  await world.restart();
  await world.pass(DAY);
  expect(world.news().filter((news) => news.includes('new audit log'))).toHaveLength(1);
});

test('a hand edit that is not reloaded is told once, after an hour', async () => {
  const world = await simulate();
  appendFileSync(world.site.file, '# A note.\n');
  await world.pass(59 * MINUTE);
  expect(world.news()).toEqual([]);
  await world.pass(2 * DAY);
  expect(world.news()).toEqual(['health: Config edited, not reloaded']);
});

test('a freeze is recalled to the owner every week, restarts or not', async () => {
  const config = { owner: { password_hash: HASH, backends: ['c'] }, monitor: { interval: '6h' } };
  const world = await simulate({ config });
  world.store.table('freeze').set('backup', { at: world.clock.wall() });
  for (const expected of [[], ['c: Still frozen: backup'], ['c: Still frozen: backup'], []]) {
    await world.pass(5 * DAY);
    expect(world.news()).toEqual(expected);
    await world.restart();
  }
});

test.each([730 * DAY, -730 * DAY])('a jump of the calendar by %d ms is told once, running or stopped', async (jump) => {
  const world = await simulate({ config: { monitor: { interval: '1h' } } });
  for (const between of [() => {}, () => world.restart()]) {
    await world.pass(HOUR);
    await world.restart(3 * DAY);
    await world.pass(HOUR);
    world.clock.skew += jump;
    await between();
    await world.pass(DAY);
    expect(world.news()).toEqual(['health: The system clock jumped']);
  }
});
