// Warnings about the host as a whole, on a simulated clock.
import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Store } from '../../src/store/store.ts';
import { systemClock } from '../../src/util/clock.ts';
import { DAY, HOUR, MINUTE } from '../../src/util/time.ts';
import { eventually, HASH, hostSite, keyConfig, PASSWORD } from '../support/daemon.ts';
import { simulate } from '../support/monitor.ts';

test('the first start says nothing of its new database', async () => {
  const world = await simulate({ newRecord: true });
  await world.pass(HOUR);
  await world.restart();
  await world.pass(HOUR);
  expect(world.news()).toEqual([]);
});

test('a lost state folder is reported once, as soon as any backend works', async () => {
  const world = await simulate({ newRecord: true });
  await world.pass(HOUR);
  for (const name of ['a', 'b', 'health']) world.faults[name] = { cause: 'server' };
  await world.monitor.stop();
  world.store.close();
  world.monitor = undefined;
  rmSync(world.store.db.dir, { recursive: true });
  await world.restart();
  await world.pass(HOUR);
  await world.restart();
  for (const name of ['a', 'b', 'health']) delete world.faults[name];
  await world.pass(DAY);
  await world.restart();
  await world.pass(HOUR);
  expect(world.news().filter((news) => news.includes('The state was lost'))).toHaveLength(1);
});

test('a gap is reported from one hour on, whatever the interval between self-checks', async () => {
  const world = await simulate({ config: { monitor: { interval: '6h' } } });
  for (const [downtime, news] of [
    [59 * MINUTE, []],
    [HOUR, ['health: The daemon has started with a state that is 1h old']],
  ]) {
    await world.pass(5 * HOUR);
    await world.restart(downtime);
    await world.pass(MINUTE);
    expect(world.news()).toEqual(news);
  }
});

test('a crash between two distant self-checks is not taken for a gap', async () => {
  const world = await simulate({ config: { monitor: { interval: '6h' } } });
  await world.pass(5 * HOUR);
  const beforeStop = world.store.table('watch').get('pulse');
  await world.monitor.stop();
  world.monitor = undefined;
  world.store.table('watch').set('pulse', beforeStop);
  await world.restart();
  await world.pass(MINUTE);
  expect(world.news()).toEqual([]);
});

test('the warning of an old state gives its date, and the keys that are open or requested', async () => {
  const keys = {
    plain: keyConfig('plain'),
    cold: keyConfig('cold'),
    asked: keyConfig('asked', { unlock: [{ wait: '30d' }] }),
  };
  const { site, daemon, inbox } = await hostSite({ config: { keys, owner: { password_hash: HASH, backends: ['c'] } } });
  await daemon.get('asked');
  await daemon.request('/owner/keys/cold/freeze', { method: 'POST', auth: `owner:${PASSWORD}` });
  await daemon.stop();
  const store = new Store(`${site.dir}/state`, systemClock);
  store.table('watch').set('pulse', { saved: Date.parse('2020-03-01T12:00:00Z') });
  store.close();
  await site.start();
  await eventually(() => expect(inbox.to('health', /state dates from 2020-03-01T12:00:00Z/)).toHaveLength(1));
  const [{ message }] = inbox.to('health', /state dates from/);
  expect(message).toMatch(/pause, denial and freeze is undone.*freeze --all/);
  expect(message).toContain('releases now: plain. Open requests: asked (from 127.0.0.1). Frozen keys: cold.');
});

test.each([
  [730 * DAY, 'running', /^The system clock jumped\n.*forward.*snapshot/s],
  [-730 * DAY, 'running', /^The system clock jumped\n.*back/s],
  [730 * DAY, 'stopped', /state that is 730d old.*the system clock jumped/s],
  [-730 * DAY, 'stopped', /^The system clock jumped\n.*back/s],
])('a clock jump of %d ms while the daemon is %s is reported once', async (jump, when, text) => {
  const world = await simulate({ config: { monitor: { interval: '1h' } } });
  await world.pass(HOUR);
  if (when === 'stopped') {
    await world.monitor.stop();
    world.monitor = undefined;
  }
  world.clock.skew += jump;
  if (when === 'stopped') await world.restart();
  await world.pass(DAY);
  expect(world.messages.map(({ title, message }) => `${title}\n${message}`)).toEqual([expect.stringMatching(text)]);
});
