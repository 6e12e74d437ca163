// What an unauthenticated client can make the daemon send, on a simulated clock.
import { expect, onTestFinished, test, vi } from 'vitest';
import { FailedLogins } from '../../src/auth/failed-logins.ts';
import { Budget } from '../../src/notify/budget.ts';
import { LogForwarder } from '../../src/notify/log-forwarder.ts';
import { Store } from '../../src/store/store.ts';
import { systemClock } from '../../src/util/clock.ts';
import { DAY, HOUR, MINUTE } from '../../src/util/time.ts';
import { tempDir } from '../support/cli.ts';

function setUp() {
  vi.useFakeTimers();
  const store = new Store(tempDir(), systemClock);
  onTestFinished(() => void [vi.useRealTimers(), store.close()]);
  store.db.query('PRAGMA synchronous = OFF');
  const notifications = { health_backends: ['health'], send_all_logs: true, log_level: 'WARNING' };
  const context = { config: () => ({ notifications }), clock: systemClock, store, log: { warn: vi.fn() } };
  const sent = [];
  const notifier = {
    whenIdle() {},
    quotaIsLow: () => false,
    send: (_, draft) => sent.push({ ...draft, at: Date.now() }),
  };
  const start = () => ({
    failedLogins: new FailedLogins(context, notifier),
    forwarder: new LogForwarder(context, notifier),
  });
  return { context, store, sent, notifier, start };
}

const guess = { code: 'invalid_credentials', source: '192.0.2.1', route: '/backup' };

test('failed logins reach the owner as one batch, at normal priority', async () => {
  const { sent, start } = setUp();
  const { failedLogins } = start();
  for (let i = 0; i < 5; i++) failedLogins.report(guess);
  await vi.advanceTimersByTimeAsync(HOUR);
  expect(sent).toEqual([
    { title: 'Failed logins', message: 'Failed login from 192.0.2.1 at /backup (5 times)', at: expect.anything() },
  ]);
});

test('two days of floods and restarts stay within 6 messages an hour, 48 a day and 100 entries a day', async () => {
  const { sent, start, store } = setUp();
  for (let restarts = 0; restarts < (2 * DAY) / (20 * MINUTE); restarts++) {
    const { failedLogins, forwarder } = start();
    for (let i = 0; i < 10; i++) {
      failedLogins.report(guess);
      forwarder.take({ level: 50, msg: `error ${i}` });
      await vi.advanceTimersByTimeAsync(2 * MINUTE);
    }
    failedLogins.stop();
    forwarder.stop();
  }
  const most = (span) => Math.max(...sent.map(({ at }) => sent.filter((m) => m.at >= at && m.at < at + span).length));
  expect([most(HOUR), most(DAY)]).toEqual([6, 48]);
  expect(store.audit.highest()).toBe(200);
});

test('a batch waits for a release in flight, and for a quota that is low', async () => {
  const { sent, start, notifier } = setUp();
  let finishRelease;
  const release = new Promise((resolve) => {
    finishRelease = resolve;
  });
  notifier.whenIdle = () => release;
  start().failedLogins.report(guess);
  await vi.advanceTimersByTimeAsync(HOUR);
  notifier.quotaIsLow = () => true;
  finishRelease();
  await vi.advanceTimersByTimeAsync(HOUR);
  expect(sent).toEqual([]);
  notifier.quotaIsLow = () => false;
  await vi.advanceTimersByTimeAsync(HOUR);
  expect(sent).toHaveLength(1);
});

test('setting the clock back neither refills a budget nor blocks it for longer than its window', () => {
  const budget = new Budget(setUp().context, 'messages', { hour: 1, day: 10 });
  expect(budget.spend('health')).toBe(true);
  vi.setSystemTime(Date.now() - 365 * DAY);
  expect(budget.spend('health')).toBe(false);
  vi.advanceTimersByTime(HOUR);
  expect(budget.spend('health')).toBe(true);
});

test('one source cannot use up the log lines that would show the others', () => {
  const { context, start } = setUp();
  const { failedLogins } = start();
  for (let i = 0; i < 700; i++) failedLogins.report(guess);
  failedLogins.report({ ...guess, source: '192.0.2.2' });
  const sources = context.log.warn.mock.calls.map(([{ source }]) => source);
  expect(sources).toEqual([...Array(30).fill('192.0.2.1'), '192.0.2.2']);
});

test('failed logins add at most 100,000 entries in the life of a database', () => {
  const { store, start } = setUp();
  store.table('store').set('stranger entries', 99_998);
  const { failedLogins } = start();
  for (let i = 0; i < 5; i++) failedLogins.report(guess);
  expect(store.audit.highest()).toBe(2);
});
