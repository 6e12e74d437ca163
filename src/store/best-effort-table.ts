import type { Clock } from '../util/clock.ts';
import { StoreError } from './faults.ts';
import type { Kind, NameIn, Table, ValueIn } from './table.ts';

/** The wait after a failed write. On a failing disk, each try can block the process. */
const BACKOFF_MS = 5000;

/**
 * A Table that never throws, for work that must continue while the database is broken. Values that could not be
 * written stay in memory and are saved with a later write. Nothing that decides a release belongs here.
 */
export class BestEffortTable<K extends Kind> {
  private cache = new Map<NameIn<K>, ValueIn<K>>();
  private readonly unsaved = new Map<NameIn<K>, ValueIn<K> | undefined>();
  private retryAt = 0;

  constructor(
    private readonly table: Table<K>,
    private readonly clock: Clock,
  ) {}

  get<N extends NameIn<K>>(name: N): ValueIn<K, N> | undefined {
    if (!this.unsaved.has(name)) this.attempt(() => this.remember(name, this.table.get(name)));
    return this.cache.get(name) as ValueIn<K, N> | undefined;
  }

  all(): Map<NameIn<K>, ValueIn<K>> {
    this.attempt(() => {
      this.cache = this.table.all();
    });
    for (const [name, value] of this.unsaved) this.remember(name, value);
    return new Map(this.cache);
  }

  set<N extends NameIn<K>>(name: N, value: ValueIn<K, N> | undefined): void {
    this.remember(name, value);
    this.unsaved.set(name, value);
    if (this.clock.mono() < this.retryAt) return;
    const save = (): void => {
      for (const [name, value] of this.unsaved) this.table.set(name, value);
    };
    if (this.attempt(() => this.table.db.transaction(save, { essential: false }))) this.unsaved.clear();
    else this.retryAt = this.clock.mono() + BACKOFF_MS;
  }

  private remember(name: NameIn<K>, value: ValueIn<K> | undefined): void {
    if (value === undefined) this.cache.delete(name);
    else this.cache.set(name, value);
  }

  private attempt(work: () => void): boolean {
    try {
      work();
      return true;
    } catch (error) {
      if (error instanceof StoreError) return false;
      throw error;
    }
  }
}
