import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/util/time.ts';
import { HASH, keyConfig } from '../support/daemon.ts';
import { simulate } from '../support/monitor.ts';

const DOWN = { cause: 'connection' };
const states = (world) => world.monitor.status().incidents.map(({ state }) => state);

test('sends nothing while every check passes', async () => {
  const world = await simulate();
  await world.pass(HOUR + MINUTE);
  expect(world.probes.filter(({ name }) => name === 'a').map(({ at }) => Math.round(at / MINUTE))).toEqual([
    0, 15, 30, 45, 60,
  ]);
  expect(world.tries).toEqual([]);
});

test('an incident sends an alarm, a daily reminder and an all-clear, across restarts', async () => {
  const keys = { one: keyConfig('one'), two: keyConfig('two'), other: keyConfig('other', { backends: ['b'] }) };
  const world = await simulate({ config: { keys, monitor: { failing_interval: '10m', recover_after: '30m' } } });
  world.faults.a = { cause: 'certificate' };
  await world.pass(HOUR);
  expect(world.messages).toEqual([expect.objectContaining({ name: 'health', urgent: false })]);
  expect(world.messages[0].message).toMatch(/backend a \(certificate\).*\n.*released: one, two\nRenew/);
  world.news();

  await world.restart();
  await world.pass(22 * HOUR);
  expect(world.news()).toEqual([]);
  await world.pass(2 * HOUR);
  expect(world.messages.splice(0)).toMatchObject([{ message: expect.stringMatching(/^Still broken/) }]);

  world.faults.a = undefined;
  await world.pass(25 * MINUTE);
  expect([states(world), world.news()]).toEqual([['recovering'], []]);
  await world.pass(20 * MINUTE);
  expect([states(world), world.news()]).toEqual([['closed'], ['health: All clear: backend a']]);
  await world.restart();
  await world.pass(2 * DAY);
  expect(world.news()).toEqual([]);
  expect(world.logs.filter(({ forward }) => forward !== false)).toEqual([]);
});

test('puts the errors of one check in one message', async () => {
  const world = await simulate();
  Object.assign(world.faults, { a: DOWN, b: DOWN });
  renameSync(join(world.site.dir, 'key.txt'), join(world.site.dir, 'moved.txt'));
  await world.pass(10 * MINUTE);
  expect(world.news()).toEqual(['health: Incident: key file backup, backend a, backend b']);
});

test('an incident that is reopened three times counts as flapping', async () => {
  const world = await simulate();
  const flap = async (up) => {
    world.faults.a = DOWN;
    await world.pass(20 * MINUTE);
    world.faults.a = undefined;
    await world.pass(up);
  };
  await flap(2 * MINUTE);
  await flap(HOUR);
  expect(world.news()).toEqual(['health: Incident: backend a', 'health: All clear: backend a']);
  for (const chronic of [false, false, true]) {
    await flap(HOUR);
    expect(world.monitor.status().incidents).toMatchObject([{ id: 1, state: 'closed', chronic }]);
  }
  expect(world.messages.at(-1).message).toMatch(/^Broken again[\s\S]*flapping/);
  expect(world.news()).toHaveLength(5);

  for (let i = 0; i < 8; i++) await flap(HOUR);
  expect(world.news()).toEqual([]);
  await world.pass(DAY);
  expect(world.news()).toEqual(['health: All clear: backend a']);
  await flap(HOUR);
  expect(world.monitor.status().incidents).toMatchObject([{ id: 2, chronic: false }, { id: 1 }]);
});

test("falls back on the owner's backends, and then on any backend that works", async () => {
  const world = await simulate({ config: { owner: { password_hash: HASH, backends: ['c'] } } });
  world.faults.health = DOWN;
  await world.pass(MINUTE);
  expect(world.news()).toEqual(['c: Incident: backend health']);
  world.faults.health = undefined;
  await world.pass(10 * MINUTE);
  expect(world.news()).toEqual(['c: All clear: backend health']);

  Object.assign(world.faults, { health: DOWN, c: DOWN, a: { ...DOWN, only: 'send' } });
  await world.pass(HOUR);
  expect(world.news()).toEqual(['b: Incident: backend health, backend c', 'b: Incident: backend a']);
});

test('holds a message back until a backend works', async () => {
  const world = await simulate({ config: { monitor: { failing_interval: '10m' } } });
  Object.assign(world.faults, { a: DOWN, b: DOWN, health: DOWN });
  await world.pass(20 * HOUR);
  expect(world.tries.filter(({ name }) => name === 'health')).toHaveLength(4);
  world.faults.b = undefined;
  await world.pass(10 * MINUTE);
  expect(world.news()).toEqual(['b: Incident: backend a, backend health']);
});

test('tries a backend whose probe fails when there is no other', async () => {
  const world = await simulate();
  for (const name of ['a', 'b', 'health']) world.faults[name] = { cause: 'rejected', only: 'probe' };
  await world.pass(3 * HOUR);
  expect(world.news()).toEqual(['health: Incident: backend a, backend b, backend health']);
});

test('still reminds after the clock was set back a year', async () => {
  const world = await simulate({ config: { monitor: { failing_interval: '15m' } } });
  world.faults.a = DOWN;
  await world.pass(HOUR);
  world.clock.skew = -365 * DAY;
  await world.pass(DAY + HOUR);
  expect(world.news().filter((title) => title.includes('Incident'))).toHaveLength(3);
});
