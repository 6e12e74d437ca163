// The deadline and the retries that all backends share, on a simulated clock.
import { expect, onTestFinished, test, vi } from 'vitest';
import { Notifier } from '../../src/notify/notifier.ts';
import { NotConfirmed } from '../../src/notify/transport/not-confirmed.ts';
import { Store } from '../../src/store/store.ts';
import { HOUR, SECOND } from '../../src/util/time.ts';
import { tempDir } from '../support/cli.ts';

const TIMEOUT = 30 * SECOND;
const ALERT = { title: 'Emergency key access', message: 'The estate key', urgent: true };

/** A notifier with one backend, `it`. `outcomes` collects what `alert` has resolved with. */
function setUp(backend, timeout = TIMEOUT) {
  vi.useFakeTimers({ now: 0 });
  const after = (ms, callback) => {
    const timer = setTimeout(callback, ms);
    return () => clearTimeout(timer);
  };
  const clock = { wall: () => Date.now(), mono: () => Date.now(), after };
  const store = new Store(tempDir(), clock);
  onTestFinished(() => void [vi.useRealTimers(), store.close()]);
  const notifications = { timeout, health_backends: [] };
  const config = { backends: new Map([['it', backend]]), keys: new Map(), server: {}, notifications, secrets: [] };
  const notifier = new Notifier({ config: () => config, clock, store }, undefined, () => backend);
  const outcomes = [];
  const alert = () => void notifier.send(['it'], ALERT).then((all) => outcomes.push(...all));
  return { notifier, outcomes, alert };
}

const confirmAfter = (ms) => () => new Promise((resolve) => setTimeout(resolve, ms, { receipt: 'stored' }));

test('a confirmation after the deadline does not count, even from a backend that ignores the signal', async () => {
  const { outcomes, alert } = setUp({ send: confirmAfter(TIMEOUT + 1) });
  alert();
  await vi.advanceTimersByTimeAsync(HOUR);
  expect(outcomes).toMatchObject([{ ok: false, cause: 'timeout', ms: TIMEOUT }]);
});

test('Retry-After is honoured, and there is no retry past the deadline', async () => {
  const tries = [];
  const { outcomes, alert } = setUp({
    async send() {
      tries.push(Date.now());
      throw new NotConfirmed('quota', 'HTTP 429', 20 * SECOND);
    },
  });
  alert();
  await vi.advanceTimersByTimeAsync(HOUR);
  expect(tries).toEqual([0, 20 * SECOND]);
  expect(outcomes).toMatchObject([{ ok: false, cause: 'quota' }]);
});

/** A backend that answers 503 until `end`. */
function downUntil(end) {
  const tries = [];
  const send = async () => {
    tries.push(Date.now());
    if (Date.now() < end) throw new NotConfirmed('server', 'HTTP 503', 0);
    return { receipt: 'stored' };
  };
  return { tries, send };
}

test.each([
  [6, 300, 8],
  [6, 7, 6],
  [200, 300, 215],
  [298, 300, 299],
])('an outage of %d s is outlasted under a timeout of %d s, within %d s', async (outage, timeout, most) => {
  const { outcomes, alert } = setUp(downUntil(outage * SECOND), timeout * SECOND);
  alert();
  await vi.advanceTimersByTimeAsync(most * SECOND);
  expect(outcomes).toMatchObject([{ ok: true }]);
});

test('a long outage causes few retries, and is reported with its own cause', async () => {
  const backend = downUntil(HOUR);
  const { outcomes, alert } = setUp(backend, 300 * SECOND);
  alert();
  await vi.advanceTimersByTimeAsync(HOUR);
  expect(outcomes).toMatchObject([{ ok: false, cause: 'server', error: 'HTTP 503' }]);
  expect(backend.tries.length).toBeLessThan(40);
});

test('a deadline that cuts a try short does not hide why the one before failed', async () => {
  const send = vi.fn(confirmAfter(HOUR)).mockRejectedValueOnce(new NotConfirmed('server', 'HTTP 503', 0));
  const { outcomes, alert } = setUp({ send });
  alert();
  await vi.advanceTimersByTimeAsync(HOUR);
  expect(outcomes).toMatchObject([{ cause: 'server', error: 'no confirmation within 30s: HTTP 503' }]);
});

test('closing does not wait for the deadline of a backend that is down', async () => {
  const { notifier, outcomes, alert } = setUp(downUntil(HOUR), 300 * SECOND);
  alert();
  void notifier.close();
  await vi.advanceTimersByTimeAsync(5 * SECOND);
  expect(outcomes).toMatchObject([{ ok: false }]);
});

test('an alert that is sent again goes on from where it failed, and another alert starts from the beginning', async () => {
  const seen = [];
  const { notifier } = setUp({
    async send({ id }, { progress }) {
      seen.push(progress.get('sid'));
      progress.set('sid', id);
      throw new NotConfirmed('rejected', 'not yet');
    },
  });
  for (const id of ['one', 'two', 'one']) await notifier.send(['it'], { ...ALERT, id });
  expect(seen).toEqual([undefined, undefined, 'one']);
});

test('a repeating alert that is still being sent is cancelled once it has started', async () => {
  const cancelledAt = [];
  const { notifier } = setUp({ send: confirmAfter(5 * SECOND), cancel: () => void cancelledAt.push(Date.now()) });
  void notifier.send(['it'], { ...ALERT, tag: 'one' });
  void notifier.cancel(['it'], 'one');
  await vi.advanceTimersByTimeAsync(HOUR);
  expect(cancelledAt).toEqual([5 * SECOND]);
});

test('a backend that lacks one of its files is not tried without it', async () => {
  const send = vi.fn(confirmAfter(0));
  const { outcomes, alert } = setUp({ send, fileError: 'ca.pem does not exist' });
  alert();
  await vi.advanceTimersByTimeAsync(HOUR);
  expect(outcomes).toMatchObject([{ ok: false, cause: 'file', error: 'ca.pem does not exist' }]);
  expect(send).not.toHaveBeenCalled();
});

test('whenIdle waits until an urgent alert has its outcome', async () => {
  const { notifier, alert } = setUp({ send: confirmAfter(5 * SECOND) });
  alert();
  const calmAt = notifier.whenIdle().then(() => Date.now());
  await vi.advanceTimersByTimeAsync(HOUR);
  expect(await calmAt).toBe(5 * SECOND);
});
