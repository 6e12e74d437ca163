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
function setUp(backend) {
  vi.useFakeTimers({ now: 0 });
  const after = (ms, callback) => {
    const timer = setTimeout(callback, ms);
    return () => clearTimeout(timer);
  };
  const clock = { wall: () => Date.now(), mono: () => Date.now(), after };
  const store = new Store(tempDir(), clock);
  onTestFinished(() => void [vi.useRealTimers(), store.close()]);
  const config = { backends: new Map([['it', backend]]), notifications: { timeout: TIMEOUT }, secrets: [] };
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

test('a provider is left alone for as long as it asks, and not tried again past the deadline', async () => {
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

test('a backend that lacks one of its files is not tried without it', async () => {
  const send = vi.fn(confirmAfter(0));
  const { outcomes, alert } = setUp({ send, fault: 'ca.pem does not exist' });
  alert();
  await vi.advanceTimersByTimeAsync(HOUR);
  expect(outcomes).toMatchObject([{ ok: false, cause: 'file', error: 'ca.pem does not exist' }]);
  expect(send).not.toHaveBeenCalled();
});

test('it is not calm until an urgent alert has its outcome', async () => {
  const { notifier, alert } = setUp({ send: confirmAfter(5 * SECOND) });
  alert();
  const calmAt = notifier.calm().then(() => Date.now());
  await vi.advanceTimersByTimeAsync(HOUR);
  expect(await calmAt).toBe(5 * SECOND);
});
