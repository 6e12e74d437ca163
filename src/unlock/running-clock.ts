import type { Store } from '../store/store.ts';
import type { Table } from '../store/table.ts';
import type { ClockReading, Moment } from '../store/values.ts';
import type { Clock } from '../util/clock.ts';

/**
 * The time for which the daemon has run, over all its starts. It stands still while the daemon is down, suspended
 * or unable to save it, and so also for a command that works without a daemon.
 */
export class RunningClock {
  private readonly table: Table<'clock'>;
  /** Undefined while it stands still. */
  private saveEvery?: number;
  /** False until this process has saved a reading of its own. */
  private resumed = false;

  constructor(
    private readonly store: Store,
    private readonly clock: Clock,
  ) {
    this.table = store.table('clock');
  }

  /** A crash loses the time since the last save. It runs from the next `advance` on. */
  start(saveEvery: number): void {
    this.saveEvery = saveEvery;
  }

  stop(): void {
    this.saveEvery = undefined;
    if (this.resumed) this.save(0);
    this.resumed = false;
  }

  /** Saves it if that is due. Without this it stands still after two such periods. */
  advance(): void {
    if (this.saveEvery === undefined) return;
    if (!this.resumed || this.clock.mono() - this.saved().mono >= this.saveEvery) this.save(2 * this.saveEvery);
    // Inside a larger transaction the reading may yet be undone, and the one before it may be from another boot.
    this.resumed ||= !this.store.db.inTransaction();
  }

  now(): Moment {
    const saved = this.saved();
    const run = saved.run + (this.resumed ? Math.min(this.clock.mono() - saved.mono, saved.lease) : 0);
    const { past = 0, since = run } = this.table.get('outage') ?? {};
    return { run, wall: this.clock.wall(), outage: past + Math.max(run - since, 0) };
  }

  /** Whether the public address is an incident from now on. */
  setOutage(down: boolean): void {
    if (down === this.inOutage()) return;
    const { run, outage = 0 } = this.now();
    this.table.set('outage', { past: outage, since: down ? run : undefined });
  }

  inOutage(): boolean {
    return this.table.get('outage')?.since !== undefined;
  }

  /** False if no daemon has ever kept a lock in this state folder. */
  hasRun(): boolean {
    return this.store.db.exists() && this.table.get('running') !== undefined;
  }

  private save(lease: number): void {
    this.store.db.transaction(() => this.table.set('running', { run: this.now().run, mono: this.clock.mono(), lease }));
  }

  private saved(): ClockReading {
    return this.table.get('running') ?? { run: 0, mono: 0, lease: 0 };
  }
}
