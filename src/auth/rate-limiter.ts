import type { Clock } from '../util/clock.ts';

const MAX_NAMES = 10_000;

/** Counts events by name over a sliding window, in bounded memory: the names longest unseen are forgotten first. */
export class RateLimiter {
  private recent = new Map<string, number[]>();
  private older = new Map<string, number[]>();

  constructor(
    private readonly clock: Clock,
    private readonly window: number,
  ) {}

  count(name: string): number {
    return this.times(name).length;
  }

  /** Milliseconds until the count is under the limit; 0 if it is now. */
  wait(name: string, limit: number): number {
    const decisive = this.times(name).at(-limit);
    return decisive === undefined ? 0 : decisive + this.window - this.clock.mono();
  }

  /** Counts one event, unless the limit is reached. Returns what `wait` said before. */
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
