import { expect, onTestFinished, test } from 'vitest';
import { Store } from '../../src/store/store.ts';
import { RunningClock } from '../../src/unlock/running-clock.ts';
import { DAY, MINUTE, SECOND } from '../../src/util/time.ts';
import { tempDir } from '../support/cli.ts';

/** A running clock that was last saved at 40 seconds, with a lease of a minute. */
function setUp() {
  const time = { mono: DAY };
  const clock = { wall: () => 0, mono: () => time.mono };
  const store = new Store(tempDir(), clock);
  onTestFinished(() => store.close());
  const running = new RunningClock(store, clock);
  running.start(MINUTE / 2);
  running.advance();
  time.mono += 40 * SECOND;
  running.advance();
  return { time, store, running, other: new RunningClock(store, clock) };
}

test('a daemon that was frozen for a week gains one lease', () => {
  const { time, running } = setUp();
  time.mono += 7 * DAY;
  running.advance();
  expect(running.now().run).toBe(40 * SECOND + MINUTE);
});

test('a start after a crash goes on from the saved time', () => {
  const { time, other } = setUp();
  time.mono += 7 * DAY;
  other.start(MINUTE / 2);
  other.advance();
  expect(other.now().run).toBe(40 * SECOND);
});

test('for a command it stands where the next start goes on, also after a reboot', () => {
  const { time, other } = setUp();
  time.mono = 0;
  expect(other.now().run).toBe(40 * SECOND);
});

test('a first save after a reboot that is undone does not set it back', () => {
  const { time, store, other } = setUp();
  time.mono = 0;
  other.start(MINUTE / 2);
  store.db.transaction(() => other.advance(), { trial: true });
  other.advance();
  time.mono += SECOND;
  expect(other.now().run).toBe(41 * SECOND);
});
