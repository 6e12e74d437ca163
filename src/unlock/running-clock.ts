import type { Store } from '../store/store.ts';
import type { Table } from '../store/table.ts';
import type { ClockReading, Moment } from '../store/values.ts';
import type { Clock } from '../util/clock.ts';

/**
 * The total time for which the daemon has run, over all its starts. The clock does not advance while the daemon is
 * stopped, suspended or unable to save it, nor for a command that works without a daemon.
 */
export class RunningClock {
  private readonly table: Table<'clock'>;
  /** Undefined while the clock is stopped. */
  private saveEvery?: number;
  /** False until this process has saved a reading of its own. */
  private resumed = false;

  constructor(
    private readonly store: Store,
    private readonly clock: Clock,
  ) {
    this.table = store.table('clock');
  }

  /** The clock runs from the next call of `advance`. A crash loses the time since the last save. */
  start(saveEvery: number): void {
    this.saveEvery = saveEvery;
  }

  stop(): void {
    this.saveEvery = undefined;
    if (this.resumed) this.save(0);
    this.resumed = false;
  }

  /** Saves the clock if that is due. Without a save, the clock stops after twice `saveEvery`. */
  advance(): void {
    if (this.saveEvery === undefined) return;
    const due = !this.resumed || this.clock.mono() - this.saved().mono >= this.saveEvery;
    if (due) this.save(2 * this.saveEvery);
    // An enclosing transaction could still be rolled back, to a reading from before the last reboot.
    this.resumed ||= !this.store.db.inTransaction();
  }

  now(): Moment {
    const saved = this.saved();
    const sinceSaved = this.resumed ? Math.min(this.clock.mono() - saved.mono, saved.lease) : 0;
    const run = saved.run + sinceSaved;
    const { past = 0, since = run } = this.table.get('outage') ?? {};
    return { run, wall: this.clock.wall(), outage: past + Math.max(run - since, 0) };
  }

  /** Records that the public address has gone down, or works again. */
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
