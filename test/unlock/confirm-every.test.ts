// `owner.confirm_every`, and the reminder of a long pause.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { OwnerActions } from '../../src/unlock/owner-actions.ts';
import { StoredLocks } from '../../src/unlock/stored-locks.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { DAY, HOUR } from '../../src/util/time.ts';
import { closeLocks } from '../../tools/backup/holds.ts';
import { eventually, HASH, keyConfig } from '../support/daemon.ts';
import { simulate } from '../support/monitor.ts';
import { hostLocked, NAVIGATE } from '../support/unlock.ts';

const CRON = { name: 'cron', hash: sha256('cron'), source: '192.0.2.1' };
const checkin_tokens = { cron: { hash: CRON.hash } };

/** The monitor and the owner's actions on a simulated clock. `passDays` also advances the running time. */
async function simulateOwner(options) {
  const owner = { password_hash: HASH, backends: ['c'], checkin_tokens, ...options };
  const keys = { estate: keyConfig('estate', { unlock: [{ silence: '60d' }] }) };
  const world = await simulate({ config: { owner, keys, monitor: { interval: '1d' } } });
  let config = loadConfig(world.site.file);
  const context = { config: () => config, clock: world.clock, store: world.store };
  const locks = new StoredLocks(context);
  locks.running.start(DAY);
  locks.catchUp();
  return Object.assign(world, {
    context,
    actions: new OwnerActions(context, locks),
    toOwner: () => world.news().filter((line) => line.startsWith('c: ')),
    setOption(confirm_every) {
      config = { ...config, owner: { ...config.owner, confirm_every } };
      locks.catchUp();
    },
    async passDays(days) {
      for (let day = 0; day < days; day++) {
        await world.pass(DAY);
        locks.catchUp();
      }
    },
  });
}

test('a cron job keeps a key locked only until confirm_every has passed', async () => {
  const owner = { checkin_tokens, confirm_every: '3s' };
  const served = await hostLocked({ unlock: [{ silence: '2s', grace: '1s' }] }, { owner });
  const { daemon, site, inbox } = served;
  const cron = async (headers) => daemon.request('/checkin/cron', { method: 'POST', headers });
  expect((await cron()).json).toEqual({ success: true });
  await eventually(async () => {
    await cron();
    expect(site.record('opened')).toHaveLength(1);
  });
  expect((await cron()).json).toMatchObject({ success: true, counted: false, reason: 'confirmation_needed' });
  expect((await cron(NAVIGATE)).text).toContain('did not count');
  expect(site.record('checkin_not_counted').at(-1)).toMatchObject({ by: 'token cron' });
  await eventually(() => expect(inbox.to('c', /tokens no longer count/)).toHaveLength(1));

  await served.owner('checkin');
  expect([(await cron()).json, (await daemon.get('estate')).status]).toEqual([{ success: true }, 423]);
});

test('the owner hears at once that the period has ended, even if that happened while a warning was on its way', async () => {
  const { inbox } = await hostLocked(
    { unlock: [{ silence: '60d' }] },
    { owner: { checkin_tokens, confirm_every: '4s' } },
  );
  inbox.modes.c = ({ title }) => title.includes('Time to confirm') && sleep(2000);
  await eventually(() => expect(inbox.to('c', /tokens no longer count/)).toHaveLength(1));
});

test('the owner is warned three times in the last quarter of the period, and once at its end', async () => {
  const world = await simulateOwner({ confirm_every: '120d' });
  await world.passDays(89);
  expect(world.toOwner()).toEqual([]);
  await world.passDays(30);
  expect(world.toOwner()).toEqual(Array(3).fill('c: Time to confirm your check-ins'));
  expect(world.actions.checkInByToken(CRON)).toBeUndefined();
  await world.passDays(20);
  expect(world.toOwner()).toEqual(['c: Your check-in tokens no longer count']);
  expect(world.actions.checkInByToken(CRON)).toBe('confirmation_needed');
});

test('the period counts from when the option is set or shortened', async () => {
  const world = await simulateOwner();
  for (const period of [10, 5]) {
    await world.passDays(8);
    world.setOption(period * DAY);
    await world.passDays(1);
    expect(world.actions.checkInByToken(CRON)).toBeUndefined();
  }
  await world.passDays(4);
  expect(world.actions.checkInByToken(CRON)).toBe('confirmation_needed');
});

test('a jump of the system clock does not end the period', async () => {
  const world = await simulateOwner({ confirm_every: '30d' });
  world.clock.skew = 400 * DAY;
  await world.pass(HOUR);
  expect(world.actions.checkInByToken(CRON)).toBeUndefined();
});

test('a restore starts a new period, since the backup may lack the last confirmation', async () => {
  const world = await simulateOwner({ confirm_every: '3d' });
  await world.passDays(5);
  expect(world.actions.checkInByToken(CRON)).toBe('confirmation_needed');
  closeLocks(world.context);
  expect(world.actions.checkInByToken(CRON)).toBeUndefined();
});

test('a long pause is mentioned at once and every 30 days, and a short one never', async () => {
  const world = await simulateOwner();
  world.actions.pause('90d', { by: 'owner' });
  await world.passDays(2);
  expect(world.toOwner()).toEqual([]);
  world.actions.pause('2207-03-01', { by: 'owner' });
  await world.passDays(1);
  expect(world.messages.at(-1).message).toMatch(/paused until 2207-03-0\d, which is 177 years from now/);
  await world.passDays(62);
  expect(world.toOwner()).toHaveLength(3);
  world.actions.resume({ by: 'owner' });
  await world.passDays(31);
  expect(world.toOwner()).toEqual([]);
});

test('a reload or a restart does not start a new period, but a pause does', async () => {
  const world = await simulateOwner({ confirm_every: '3d' });
  await world.passDays(4);
  world.setOption(3 * DAY);
  expect(world.actions.checkInByToken(CRON)).toBe('confirmation_needed');
  world.actions.pause('1d', { by: 'owner' });
  expect(world.actions.checkInByToken(CRON)).toBeUndefined();
});

test('an option that is removed and set again starts a new period', async () => {
  const world = await simulateOwner({ confirm_every: '3d' });
  world.setOption(undefined);
  await world.passDays(4);
  world.setOption(3 * DAY);
  expect(world.actions.checkInByToken(CRON)).toBeUndefined();
});

test('a token is a sign of the owner, and so holds off a successor, only while it counts', async () => {
  const world = await simulateOwner({ confirm_every: '3d' });
  const ownerSeen = vi.spyOn(world.actions, 'ownerSeen');
  world.actions.checkInByToken(CRON);
  await world.passDays(4);
  world.actions.checkInByToken(CRON);
  expect(ownerSeen).toHaveBeenCalledOnce();
});
