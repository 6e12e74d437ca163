// What counts towards a handover, in the whole daemon on a simulated clock.
import { appendFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { HASH, keyConfig, makeSite } from '../support/daemon.ts';
import { standIn } from '../support/providers/index.ts';
import { simulateDaemon } from '../support/simulated-daemon.ts';

/** The key has no rules and alerts `a`, whose successors are `heir` and then `next`. The owner reads `a` and `c`. */
async function start(sectionOfA) {
  const site = await makeSite({
    topics: ['heir', 'next'],
    config: { owner: { password_hash: HASH, backends: ['a', 'c'] }, keys: { k: keyConfig('k', { backends: ['a'] }) } },
  });
  site.backends.a = sectionOfA ?? site.backends.a;
  Object.assign(site.backends.a, { successor: 'heir', successor_after: '10d' });
  Object.assign(site.backends.heir, { successor: 'next', successor_after: '4d' });
  site.save();
  const world = await simulateDaemon(site);
  const recipient = async () => (await world.request('GET', '/owner', 'owner')).keys[0].backends.join();
  return {
    ...{ site, world, inbox: site.inbox, recipient },
    /** Changes how backends answer, and lets a check see it. A refused login is probed hourly. */
    async set(modes) {
      Object.assign(site.inbox.modes, modes);
      await world.pass(0.05);
    },
    /** The recipient changes to `name` after exactly so many more days. */
    async expectHandover(days, name) {
      await world.pass(days - 1);
      expect(await recipient()).not.toBe(name);
      await world.pass(1);
      expect(await recipient()).toBe(name);
    },
  };
}

test('the owner and the successor are warned half-way, and downtime does not count', async () => {
  const { world, inbox, set, expectHandover } = await start();
  await set({ a: 401 });
  await world.pass(4);
  await world.restart(100);
  expect([...inbox.to('heir'), ...inbox.to('c', /Successor/)]).toEqual([]);
  await world.pass(1);
  expect(inbox.to('c', /Successor will take over: a[\s\S]*In 5d, heir takes its place/)).toHaveLength(1);
  expect(inbox.to('heir').map(({ title }) => title)).toEqual(['Please check on the owner']);
  await expectHandover(5, 'heir');
  expect(inbox.to('c', /Successor has taken over: a/)).toHaveLength(1);

  const reminders = inbox.to('health').length;
  await world.pass(5);
  expect([inbox.to('health').length, inbox.to('heir').length, inbox.to('next').length]).toEqual([reminders, 2, 0]);
});

test('a host without a network hands nothing over', async () => {
  const { world, set, recipient, expectHandover } = await start();
  await set({ a: 401, heir: 401, next: 401 });
  await world.pass(30, 5);
  expect(await recipient()).toBe('a');
  await set({ heir: undefined, next: undefined });
  await expectHandover(10, 'heir');
});

test('the first successor that works takes over, and an earlier one gets its turn when it is back', async () => {
  const { set, recipient, expectHandover } = await start();
  await set({ a: 401, heir: 401 });
  await expectHandover(10, 'next');
  await set({ heir: undefined });
  expect(await recipient()).toBe('heir');
  await set({ heir: 401 });
  await expectHandover(4, 'next');
});

test('a moment in which the backend works starts the clock again', async () => {
  const { world, inbox, set, expectHandover } = await start();
  await set({ a: 401 });
  await world.pass(9);
  await set({ a: undefined });
  expect(inbox.to('heir').at(-1).title).toBe('No need to check on the owner');
  await set({ a: 401 });
  await expectHandover(10, 'heir');
});

test('an edit that is not even reloaded starts the clock again, once', async () => {
  const { site, world, set, expectHandover } = await start();
  await set({ a: 401 });
  await world.pass(9);
  appendFileSync(site.file, '# Still here.\n');
  await set({});
  await expectHandover(10, 'heir');
});

test('a used-up allowance neither counts nor starts the clock again', async () => {
  const { world, set, recipient, expectHandover } = await start();
  await set({ a: 401 });
  await world.pass(3);
  await set({ a: 429 });
  await world.pass(40, 10);
  expect(await recipient()).toBe('a');
  await set({ a: 401 });
  await expectHandover(7, 'heir');
});

test('an empty balance counts', async () => {
  const twilio = await standIn('twilio');
  const { set, expectHandover } = await start(twilio.section);
  twilio.balance = '0.00';
  await set({});
  await expectHandover(10, 'heir');
});

test("the second half waits for an owner's backend whose allowance is used up", async () => {
  const { world, set, recipient, expectHandover } = await start();
  await set({ a: 401, c: 429 });
  await world.pass(30, 5);
  expect(await recipient()).toBe('a');
  await set({ c: undefined });
  await world.pass(0.5);
  await expectHandover(5, 'heir');
});

test('a fault that only real messages show lasts until one is confirmed', async () => {
  const { world, set, recipient, expectHandover } = await start();
  await set({ a: () => Promise.reject(Object.assign(new Error('hung up'), { code: 'ECONNRESET' })) });
  expect(await world.request('GET', '/k', 'k')).toMatchObject({ code: 'notification_failed' });
  await expectHandover(10, 'heir');
  await set({ a: undefined });
  expect(await recipient()).toBe('heir');
  await world.pass(0.5);
  expect(await recipient()).toBe('a');
});
