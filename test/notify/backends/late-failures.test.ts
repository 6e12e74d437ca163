// An SMS can go from "sent" to "undelivered" after its alert was confirmed.
import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { BackendHistory } from '../../../src/monitor/backend-history.ts';
import { SuccessorCheck } from '../../../src/monitor/successor-check.ts';
import { LateFailureWatcher } from '../../../src/notify/late-failures.ts';
import { StoredSuccessions } from '../../../src/unlock/stored-successions.ts';
import { DAY, MINUTE } from '../../../src/util/time.ts';
import { eventually, HASH, keyConfig, makeSite } from '../../support/daemon.ts';
import { simulate } from '../../support/monitor.ts';
import { standIn } from '../../support/providers/index.ts';
import { PUBLIC_URL } from '../../support/unlock.ts';

const PHONE = '+12025550123';
const DROPPED = ['sent', 'undelivered'];

/** The key `estate` alerts `backends`, and the owner reads `owner`. By default both are the Twilio backend `sms`. */
async function siteWithSms({ unlock = [{ wait: '7d' }], backends = ['sms'], owner = ['sms'], timeout = '10s' } = {}) {
  const twilio = await standIn('twilio');
  const site = await makeSite({
    hosted: true,
    backends: { sms: twilio.section },
    config: {
      server: { public_url: PUBLIC_URL },
      owner: { password_hash: HASH, backends: owner },
      keys: { estate: keyConfig('estate', { backends, unlock }) },
      notifications: { timeout },
    },
  });
  const texts = (pattern) => twilio.messages.map(({ text }) => text).filter((text) => pattern.test(text));
  return { site, twilio, texts };
}

test('a late failure is an incident, and pauses the wait until the alert has been sent again', async () => {
  const { site, twilio, texts } = await siteWithSms();
  twilio.fates[PHONE] = DROPPED;
  const daemon = await site.start();
  const first = await daemon.get('estate', { headers: { 'x-reason': 'WIN A PRIZE' } });
  expect(first.json.state).toBe('waiting');

  await eventually(async () => expect((await daemon.get('estate')).json.delayed).toBe('owner_not_told'));
  await eventually(() => expect(site.inbox.to('health', /Incident: backend sms.*30007/s)).toHaveLength(1));
  expect((await daemon.get('health')).status).toBe(503);
  expect(site.record('owner_not_told')[0]).toMatchObject({ key_id: 'estate' });

  twilio.fates[PHONE] = ['delivered'];
  await eventually(() => expect(texts(/^Key requested/).length).toBeGreaterThan(1));
  await eventually(async () => expect((await daemon.get('estate')).json.delayed).toBeUndefined());
  expect((await daemon.get('estate')).json.available_at > first.json.available_at).toBe(true);
  // The reason may be what the spam filter objected to.
  expect(texts(/WIN A PRIZE/)).toHaveLength(1);

  // Only a drill ends the incident.
  expect((await daemon.get('health')).status).toBe(503);
  expect((await site.cli(['drill'])).code).toBe(0);
  expect((await daemon.get('health')).status).toBe(200);
});

test.each([
  ['the key', { backends: ['sms', 'a'], owner: ['sms', 'a'] }],
  ['only the owner', { backends: ['sms'], owner: ['sms', 'a'] }],
])('the wait goes on if another backend, of %s, has told the owner', async (_, options) => {
  const { site, twilio, texts } = await siteWithSms(options);
  twilio.fates[PHONE] = DROPPED;
  const daemon = await site.start();
  await daemon.get('estate');
  await eventually(() => expect(site.inbox.to('health', /Incident: backend sms/)).toHaveLength(1));
  expect([site.record('owner_not_told'), texts(/^Key requested/).length]).toEqual([[], 1]);
});

test('a failure that is reported while the daemon is down is found after the restart', async () => {
  const { site, twilio } = await siteWithSms({ backends: ['a'] });
  const daemon = await site.start();
  await daemon.get('estate');
  await eventually(() => expect(twilio.looks[0]).toBeGreaterThan(1));
  await daemon.stop();
  twilio.fates[PHONE] = ['undelivered'];
  const restarted = await site.start();
  await eventually(async () => expect((await restarted.get('estate')).json.delayed).toBe('owner_not_told'));
});

test('a warning that fails late starts no grace', async () => {
  const { site, twilio } = await siteWithSms({ backends: ['a'], unlock: [{ silence: '1s', grace: '1h' }] });
  twilio.fates[PHONE] = DROPPED;
  await site.start();
  const events = () => site.record().filter(({ event }) => /grace_started|owner_not_told/.test(event));
  await eventually(() => expect(events().length).toBeGreaterThanOrEqual(3));
  expect(
    events()
      .map(({ event }) => event)
      .slice(0, 3),
  ).toEqual(['grace_started', 'owner_not_told', 'grace_started']);
  // Each SMS is paid for, so it is repeated with backoff.
  const [first, , second] = events().map(({ time }) => Date.parse(time));
  expect(second - first).toBeGreaterThan(1900);
});

test('a warning with a check-in link starts no grace if it fails while another backend is still being tried', async () => {
  const unlock = [{ silence: '1s', grace: '1h' }];
  const { site, twilio } = await siteWithSms({ backends: ['a'], owner: ['sms', 'b'], unlock, timeout: '2s' });
  site.config.owner.checkin_links = true;
  site.save();
  twilio.fates[PHONE] = DROPPED;
  site.inbox.modes.b = 'hang';
  await site.start();
  await eventually(() => expect(site.record('owner_not_told')).not.toEqual([]));
});

test("a request's alert that failed does not count once that backend becomes the owner's", async () => {
  const { site, twilio, texts } = await siteWithSms({ owner: ['a'] });
  twilio.fates[PHONE] = DROPPED;
  site.inbox.modes.a = 403;
  const daemon = await site.start();
  await daemon.get('estate');
  await eventually(() => expect(site.inbox.to('health', /backend sms.*30007/s)).not.toEqual([]));
  twilio.fates[PHONE] = ['delivered'];
  site.config.owner.backends = ['sms'];
  site.save();
  await daemon.reload();
  await eventually(() => expect(texts(/^Key requested/)).toHaveLength(2));
});

test.each([
  ['warnings', undefined],
  ['drills', true],
])('a successor takes over from a number whose %s are all confirmed and then fail', async (_, drill) => {
  const { site } = await siteWithSms();
  Object.assign(site.backends.sms, { successor: 'c', successor_after: '4d' });
  site.save();
  const config = loadConfig(site.file);
  const { store } = await simulate();
  let now = 0;
  const context = { config: () => config, clock: { wall: () => now }, store };
  const history = new BackendHistory(context);
  const locks = { successions: new StoredSuccessions(context), running: { now: () => ({ run: now }) } };
  const notifier = { send: async (names) => names.map((backend) => ({ backend, ok: true })) };
  const check = new SuccessorCheck(context, notifier, history, locks);
  const pending = store.bestEffort('pending message');
  for (; now < 6 * DAY; now += DAY) {
    await check.run();
    history.addDelivery({ backend: 'sms', ok: true, pending: ['SM1'], drill });
    pending.set('sms SM1', { backend: 'sms', ids: ['SM1'], at: now });
    await check.run();
    history.addDelivery({ backend: 'sms', ok: false, cause: 'rejected', error: 'unknown', undelivered: true });
    pending.set('sms SM1', undefined);
    await check.run();
  }
  expect(locks.successions.get('sms')).toMatchObject({ replaced: true, successor: 'c' });

  history.addDelivery({ backend: 'sms', ok: true, drill: true });
  await check.run();
  expect(locks.successions.get('sms').replaced).toBeUndefined();
});

test.each([
  [['sent', 'sent', 'undelivered'], 1, /30007.*link/],
  [['sent', 'delivered'], 0, /sms/],
  [['sent'], 0, /sms/],
  [['sent', [500, 'oops']], 0, /sms/],
])('a drill carries a link, and exits with the final status of %j', async (fate, code, output) => {
  const { site, twilio, texts } = await siteWithSms({ timeout: '3s' });
  twilio.fates[PHONE] = fate;
  const result = await site.cli(['drill']);
  expect([result.code, result.stdout + result.stderr]).toEqual([code, expect.stringMatching(output)]);
  expect(texts(/TEST/)).toEqual([expect.stringContaining(`${PUBLIC_URL}/owner`)]);
  expect(twilio.looks[0]).toBeGreaterThan(1);
});

test.each([
  [9.9 * MINUTE, 1],
  [11 * MINUTE, 0],
])('a message that fails after %i ms is reported %i times', async (failsAt, count) => {
  const { clock, store } = await simulate();
  const failures = [];
  let looks = 0;
  const notifier = {
    async recheck() {
      looks++;
      return clock.elapsed < failsAt ? { ok: true, pending: ['SM1'] } : { ok: false, undelivered: true };
    },
  };
  new LateFailureWatcher({ clock, store }, notifier, (_, id) => failures.push(id));
  notifier.onSent([{ ok: true, backend: 'sms', pending: ['SM1'] }], 'alert');
  await clock.pass(20 * MINUTE);
  expect(failures).toEqual(Array(count).fill('alert'));
  expect(looks).toBeLessThan(50);
  expect(store.bestEffort('pending message').all().size).toBe(0);
});
