// The whole daemon, with its real sockets and database, on a clock that moves by days at a time.
import { setImmediate } from 'node:timers/promises';
import { onTestFinished, vi } from 'vitest';
import { startDaemon } from '../../src/daemon.ts';
import { RunningClock } from '../../src/unlock/running-clock.ts';
import { DAY, MINUTE, SECOND } from '../../src/util/time.ts';
import { PASSWORD, request } from './daemon.ts';

/** A site's `notifications.timeout`. A timer of this length is the deadline of a probe or a message under way. */
const DEADLINE = 10 * SECOND;

/** Starts the daemon of a site from `makeSite`. */
export async function simulateDaemon(site) {
  // The running clock stops after two minutes without a save, which would swallow these long steps.
  const { saved } = RunningClock.prototype;
  const spy = vi.spyOn(RunningClock.prototype, 'saved').mockImplementation(function () {
    const reading = saved.call(this);
    return { ...reading, lease: reading.lease && Infinity };
  });

  const timers = new Set();
  const startedAt = Date.now();
  let now = 0;
  const clock = {
    wall: () => startedAt + now,
    mono: () => now,
    after(ms, callback) {
      const timer = { ms, due: now + ms, callback };
      timers.add(timer);
      return () => timers.delete(timer);
    },
  };

  /** Moves the clock, and waits for the work that falls due. */
  async function jump(ms) {
    now += ms;
    let lastProgress = performance.now();
    for (let quiet = 0; quiet < 3; quiet++) {
      const busy = [...timers].some((timer) => timer.ms === DEADLINE);
      for (const timer of [...timers].filter(({ ms, due }) => due <= now && ms !== DEADLINE)) {
        if (timers.delete(timer)) timer.callback();
      }
      if (busy) quiet = -1;
      if (busy && performance.now() - lastProgress > 20) {
        // It may be pausing between two tries.
        now += SECOND;
        lastProgress = performance.now();
      }
      await setImmediate();
    }
  }

  let daemon;
  const world = {
    logs: [],
    day: 0,
    /** A step is a minute longer than its days, so that no deadline falls just after it. */
    async pass(days, step = 1) {
      for (let passed = 0; passed < days; passed += step) {
        await jump(Math.min(step, days - passed) * DAY + MINUTE);
        await world.settle();
      }
      world.day += days;
    },
    /** Lets the checks and notices run that follow an event within seconds. */
    async settle() {
      for (let i = 0; i < 3; i++) await jump(2 * SECOND);
    },
    async request(method, path, user) {
      let answered = false;
      const answer = request(daemon.url + path, { method, auth: `${user}:${PASSWORD}` }).finally(() => {
        answered = true;
      });
      while (!answered) await jump(0);
      await world.settle();
      return (await answer).json;
    },
    async restart(downDays = 0) {
      await daemon?.stop();
      now += downDays * DAY;
      daemon = await startDaemon(site.file, (line) => world.logs.push(JSON.parse(line)), clock);
      await world.settle();
    },
  };
  onTestFinished(async () => {
    await daemon.stop();
    spy.mockRestore();
  });
  await world.restart();
  return world;
}
