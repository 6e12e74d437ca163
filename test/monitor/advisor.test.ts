// What is told without being an incident, on a simulated clock.
import { appendFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DAY, MINUTE } from '../../src/util/time.ts';
import { HASH } from '../support/daemon.ts';
import { simulate } from '../support/monitor.ts';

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
