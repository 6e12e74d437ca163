import type { Clock } from '../util/clock.ts';

/** Runs a task at the earliest time that was asked for. Rounds never overlap, and at most one waits for its turn. */
export class RoundScheduler {
  private timer?: { due: number; cancel(): void };
  private lastRound = Promise.resolve();
  private queued = false;
  private stopped = false;

  /** `task` must not reject. */
  constructor(
    private readonly clock: Clock,
    private readonly task: () => Promise<void>,
  ) {}

  /** Schedules a round in this many milliseconds, unless one is due sooner. */
  schedule(ms: number): void {
    const due = this.clock.mono() + ms;
    if (this.stopped || this.queued || (this.timer && this.timer.due <= due)) return;
    this.timer?.cancel();
    this.timer = { due, cancel: this.clock.after(ms, () => this.enqueue()) };
  }

  /** Waits for the running round, and starts no other. */
  stop(): Promise<void> {
    this.stopped = true;
    this.timer?.cancel();
    return this.lastRound;
  }

  private enqueue(): void {
    this.timer = undefined;
    this.queued = true;
    this.lastRound = this.lastRound.then(() => {
      this.queued = false;
      return this.stopped ? undefined : this.task();
    });
  }
}
