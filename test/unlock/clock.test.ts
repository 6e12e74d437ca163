import { expect, onTestFinished, test } from 'vitest';
import { Store } from '../../src/store/store.ts';
import { RunningClock } from '../../src/unlock/running-clock.ts';
import { DAY, MINUTE, SECOND } from '../../src/util/time.ts';
import { tempDir } from '../support/cli.ts';
import { makeContext } from '../support/core.ts';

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

test('a daemon that was suspended for a week gains a minute', () => {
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

test('a command sees the time that was last saved, also after a reboot', () => {
  const { time, other } = setUp();
  time.mono = 0;
  expect(other.now().run).toBe(40 * SECOND);
});

test('a first save after a reboot that is rolled back does not set it back', () => {
  const { time, store, other } = setUp();
  time.mono = 0;
  other.start(MINUTE / 2);
  store.db.transaction(() => other.advance(), { trial: true });
  other.advance();
  time.mono += SECOND;
  expect(other.now().run).toBe(41 * SECOND);
});

test('it is saved when that is due, and not before', () => {
  const { time, running, other } = setUp();
  time.mono += MINUTE / 2 - 1;
  running.advance();
  expect(other.now().run).toBe(40 * SECOND);
  time.mono += 1;
  running.advance();
  expect(other.now().run).toBe(70 * SECOND);
});

test('a stop saves it, and it does not run again until it is started', () => {
  const { time, running } = setUp();
  time.mono += SECOND;
  running.stop();
  for (const _ of [1, 2]) {
    running.advance();
    time.mono += MINUTE;
  }
  expect(running.now().run).toBe(41 * SECOND);
  running.start(MINUTE);
  time.mono = 0;
  running.advance();
  time.mono += SECOND;
  expect(running.now().run).toBe(42 * SECOND);
});

test('a clock that was never started writes nothing', () => {
  const { store, clock } = makeContext();
  const running = new RunningClock(store, clock);
  running.advance();
  running.stop();
  expect([running.hasRun(), running.now()]).toEqual([false, { run: 0, wall: clock.wall(), outage: 0 }]);
  expect(setUp().running.hasRun()).toBe(true);
});

test('it adds up the time for which the public address was down', () => {
  const { time, running } = setUp();
  for (const down of [true, true, false, false, true]) {
    running.setOutage(down);
    expect(running.inOutage()).toBe(down);
    time.mono += SECOND;
  }
  expect(running.now().outage).toBe(3 * SECOND);
});
