// Warnings that are sent to the owner, on a simulated clock.
import { appendFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/util/time.ts';
import { HASH, keyConfig } from '../support/daemon.ts';
import { simulate } from '../support/monitor.ts';

test('a hand edit that is not reloaded is reported once, after an hour', async () => {
  const world = await simulate();
  appendFileSync(world.site.file, '# A note.\n');
  await world.pass(59 * MINUTE);
  expect(world.news()).toEqual([]);
  await world.pass(2 * DAY);
  expect(world.news()).toEqual(['health: Config edited, not reloaded']);
});

test('the owner is reminded of a freeze every week, across restarts', async () => {
  const config = { owner: { password_hash: HASH, backends: ['c'] }, monitor: { interval: '6h' } };
  const world = await simulate({ config });
  world.store.table('freeze').set('backup', { at: world.clock.wall() });
  for (const expected of [[], ['c: Still frozen: backup'], ['c: Still frozen: backup'], []]) {
    await world.pass(5 * DAY);
    expect(world.news()).toEqual(expected);
    await world.restart();
  }
});

test('a daily warning that comes and goes is still sent only once a day', async () => {
  const world = await simulate({ config: { monitor: { interval: '1h' } } });
  const [file, away] = ['key.txt', 'away.txt'].map((name) => join(world.site.dir, name));
  world.store.table('freeze').set('backup', { at: world.clock.wall() });
  for (let i = 0; i < 18; i++) {
    renameSync(file, away);
    await world.pass(HOUR);
    renameSync(away, file);
    await world.pass(HOUR);
  }
  expect(world.messages.map(({ at }) => Math.round(at / HOUR))).toEqual([0, 24]);
});

test('a warning that release 1.1 has sent is not sent again', async () => {
  const keys = { backup: keyConfig('backup', { expires: '2030-01-20' }) };
  const world = await simulate({ config: { keys } });
  const times = { since: world.clock.wall(), told: world.clock.wall() };
  world.store.table('watch').set('advisories', [['key backup expires at 2030-01-20T00:00:00Z', times]]);
  world.store.table('advisory').set('wrong code of owner', { title: 'Unsent', message: 'Text', personal: true });
  await world.pass(HOUR);
  expect(world.news()).toEqual(['health: Unsent']);
});
