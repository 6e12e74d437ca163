import type { Store } from '../store/store.ts';
import type { Table } from '../store/table.ts';
import type { ClockReading, Moment } from '../store/values.ts';
import type { Clock } from '../util/clock.ts';

/**
 * The time for which the daemon has run, over all its starts. It stands still while the daemon is down, frozen
 * or unable to save it. A command reads it too; after a crash it reads up to one lease ahead, and so it may use
 * the reading to delay an opening but never to make one.
 */
export class RunningClock {
  private readonly table: Table<'clock'>;

  constructor(
    private readonly store: Store,
    private readonly clock: Clock,
  ) {
    this.table = store.table('clock');
  }

  now(): Moment {
    const { run, mono, lease } = this.saved();
    const since = this.clock.mono() - mono;
    return { run: run + (since < 0 ? lease : Math.min(since, lease)), wall: this.clock.wall() };
  }

  /** False if no daemon has ever kept a lock in this state folder. */
  hasRun(): boolean {
    return this.store.db.exists() && this.table.get('running') !== undefined;
  }

  /** For a daemon that starts: goes on from the last saved time. */
  resume(lease: number): void {
    this.write(() => this.saved().run, lease);
  }

  save(lease: number): void {
    this.write(() => this.now().run, lease);
  }

  private write(run: () => number, lease: number): void {
    this.store.db.transaction(() => this.table.set('running', { run: run(), mono: this.clock.mono(), lease }));
  }

  private saved(): ClockReading {
    return this.table.get('running') ?? { run: 0, mono: 0, lease: 0 };
  }
}
