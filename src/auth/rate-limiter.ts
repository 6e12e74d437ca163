import type { Clock } from '../util/clock.ts';

const MAX_NAMES = 10_000;

/** Counts events by name over a sliding window. Its memory is bounded: the least recently used names are dropped. */
export class RateLimiter {
  /** When `recent` is full it replaces `older`, whose names are then forgotten. */
  private recent = new Map<string, number[]>();
  private older = new Map<string, number[]>();

  constructor(
    private readonly clock: Clock,
    private readonly window: number,
  ) {}

  count(name: string): number {
    return this.times(name).length;
  }

  /** Returns the milliseconds until the count is under the limit, or 0 if it is already. */
  wait(name: string, limit: number): number {
    const nextToExpire = this.times(name).at(-limit);
    return nextToExpire === undefined ? 0 : nextToExpire + this.window - this.clock.mono();
  }

  /** Counts one event and returns 0. At the limit it counts nothing, and returns the milliseconds to wait. */
  take(name: string, limit: number): number {
    const wait = this.wait(name, limit);
    if (wait > 0) return wait;
    const times = [...this.times(name), this.clock.mono()];
    if (this.recent.size >= MAX_NAMES) {
      this.older = this.recent;
      this.recent = new Map();
    }
    this.recent.set(name, times);
    return 0;
  }

  private times(name: string): number[] {
    const times = this.recent.get(name) ?? this.older.get(name) ?? [];
    const oldest = this.clock.mono() - this.window;
    while (times[0] !== undefined && times[0] <= oldest) times.shift();
    return times;
  }
}
