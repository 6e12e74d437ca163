import { expect, onTestFinished, test } from 'vitest';
import { Store } from '../../src/store/store.ts';
import { RunningClock } from '../../src/unlock/running-clock.ts';
import { DAY, MINUTE, SECOND } from '../../src/util/time.ts';
import { tempDir } from '../support/cli.ts';

/** A running clock that was last saved at 10 seconds, with a lease of a minute. */
function setUp() {
  const time = { mono: DAY };
  const clock = { wall: () => 0, mono: () => time.mono };
  const store = new Store(tempDir(), clock);
  onTestFinished(() => store.close());
  const running = new RunningClock(store, clock);
  running.resume(MINUTE);
  time.mono += 10 * SECOND;
  running.save(MINUTE);
  return { time, running };
}

test('a daemon that was frozen for a week gains one lease', () => {
  const { time, running } = setUp();
  time.mono += 7 * DAY;
  running.save(MINUTE);
  expect(running.now().run).toBe(10 * SECOND + MINUTE);
});

test('a start after a crash goes on from the saved time', () => {
  const { time, running } = setUp();
  time.mono += 7 * DAY;
  running.resume(MINUTE);
  expect(running.now().run).toBe(10 * SECOND);
});

test('a reading from another boot is a whole lease ahead, so that a denial or a check-in is never dated early', () => {
  const { time, running } = setUp();
  time.mono = 0;
  expect(running.now().run).toBe(10 * SECOND + MINUTE);
});
