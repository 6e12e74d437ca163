// The locks' background work: it saves the running clock, updates every lock from time to time, and sends the notices.
// No release depends on it for a decision, since a release updates its own lock first.

import type { Context } from '../config/context.ts';
import type { Rule } from '../config/schema.ts';
import { unlessBroken } from '../store/faults.ts';
import { messageOf } from '../util/errors.ts';
import { MINUTE, SECOND } from '../util/time.ts';
import type { NoticeSender } from './notice-sender.ts';
import type { StoredLocks } from './stored-locks.ts';
import { successorPolicies } from './succession.ts';

const SLOWEST_TICK = 2 * SECOND;

function clamp(value: number, min: number, max: number): number {
  return Math.min(Math.max(value, min), max);
}

function shortestDuration({ wait = Infinity, silence, grace }: Rule): number {
  return silence ? Math.min(wait, silence, grace) : wait;
}

export class LockTimer {
  private readonly tasks = new Set<Promise<void>>();
  private tickEvery = SLOWEST_TICK;
  /** A sweep is a tick that updates every lock. */
  private sweepEvery = MINUTE;
  private nextSweep = 0;
  /** False if nothing in the config counts running time. The timer then runs only while notices are unsent. */
  private keepsTime = false;
  private stopped = false;
  private lastError?: string;
  private cancelTick?: () => void;

  constructor(
    private readonly context: Context,
    private readonly locks: StoredLocks,
    private readonly noticeSender: NoticeSender,
  ) {}

  /** Call it at the start, and after each reload. */
  start(): void {
    const keys = this.locks.keys();
    // These count running time too, even where no key has rules.
    const otherTimers = successorPolicies(this.context.config()).map(({ after }) => after);
    const confirmEvery = this.context.config().owner?.confirm_every;
    if (confirmEvery) otherTimers.push(confirmEvery);
    this.keepsTime = keys.length > 0 || otherTimers.length > 0;
    // A notice is late, and a crash loses time, by at most a hundredth of the shortest duration in the rules.
    const shortestRule = Math.min(...keys.flatMap((key) => key.unlock ?? []).map(shortestDuration), ...otherTimers);
    const shortestOpening = Math.min(...keys.map((key) => key.open_for));
    const saveEvery = clamp(shortestRule / 100, SECOND, MINUTE);
    this.sweepEvery = clamp(Math.min(shortestRule, shortestOpening) / 100, 100, 5 * MINUTE);
    this.tickEvery = clamp(saveEvery / 30, 100, SLOWEST_TICK);

    if (this.keepsTime) this.locks.running.start(saveEvery);
    else this.runInBackground(async () => this.locks.running.stop());
    this.cancelTick?.();
    this.sweepSoon();
    this.tick();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.cancelTick?.();
    await Promise.all(this.tasks);
    await this.runInBackground(async () => this.locks.running.stop());
  }

  /** Makes the next tick a sweep. */
  sweepSoon(): void {
    this.nextSweep = 0;
  }

  /** Sends the notices that are due, as soon as the present transaction has ended. */
  deliverSoon(): void {
    this.tickAfter(0);
  }

  /** `stop` waits for the work. An error is only logged: if the database fails, the self-check tells the owner. */
  runInBackground(work: () => Promise<void>): Promise<void> {
    const done: Promise<void> = work()
      .catch((error: unknown) => this.logOnce(messageOf(error)))
      .finally(() => this.tasks.delete(done));
    this.tasks.add(done);
    return done;
  }

  private logOnce(error: string): void {
    if (error !== this.lastError) this.context.log.error({ forward: false }, `Cannot update the locks: ${error}`);
    this.lastError = error;
  }

  private tick(): void {
    const { clock } = this.context;
    this.runInBackground(async () => {
      this.locks.catchUp();
      if (clock.mono() >= this.nextSweep) {
        this.locks.applyAll(this.locks.keys().map((key) => [key, { type: 'tick' }]));
        this.nextSweep = clock.mono() + this.sweepEvery;
      }
      for (const sending of this.noticeSender.deliver()) this.runInBackground(() => sending);
    });
    if (this.keepsTime || this.hasUnsentNotices()) this.tickAfter(this.tickEvery);
  }

  private tickAfter(delay: number): void {
    this.cancelTick?.();
    if (!this.stopped) this.cancelTick = this.context.clock.after(delay, () => this.tick());
  }

  /** If the database cannot be read, there may be some. */
  private hasUnsentNotices(): boolean {
    if (!this.context.config().owner) return false;
    return unlessBroken(() => this.locks.outbox.names().length > 0) ?? true;
  }
}
