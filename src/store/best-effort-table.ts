import type { Clock } from '../util/clock.ts';
import { StoreError } from './faults.ts';
import type { Kind, NameIn, Table, ValueIn } from './table.ts';

/** A write that failed is not repeated at once: on a failing disk each try can stall the process. */
const REST_MS = 5000;

/**
 * A Table that never throws, for what must go on when the database is the fault. Values that could not be
 * written stay in memory and go with a later write. Nothing that decides a release belongs here.
 */
export class BestEffortTable<K extends Kind> {
  private known = new Map<NameIn<K>, ValueIn<K>>();
  private readonly unsaved = new Map<NameIn<K>, ValueIn<K> | undefined>();
  private restUntil = 0;

  constructor(
    private readonly table: Table<K>,
    private readonly clock: Clock,
  ) {}

  get<N extends NameIn<K>>(name: N): ValueIn<K, N> | undefined {
    if (!this.unsaved.has(name)) this.attempt(() => this.remember(name, this.table.get(name)));
    return this.known.get(name) as ValueIn<K, N> | undefined;
  }

  all(): Map<NameIn<K>, ValueIn<K>> {
    this.attempt(() => {
      this.known = this.table.all();
    });
    for (const [name, value] of this.unsaved) this.remember(name, value);
    return new Map(this.known);
  }

  set<N extends NameIn<K>>(name: N, value: ValueIn<K, N> | undefined): void {
    this.remember(name, value);
    this.unsaved.set(name, value);
    if (this.clock.mono() < this.restUntil) return;
    const save = (): void => {
      for (const [name, value] of this.unsaved) this.table.set(name, value);
    };
    if (this.attempt(() => this.table.db.transaction(save, { essential: false }))) this.unsaved.clear();
    else this.restUntil = this.clock.mono() + REST_MS;
  }

  private remember(name: NameIn<K>, value: ValueIn<K> | undefined): void {
    if (value === undefined) this.known.delete(name);
    else this.known.set(name, value);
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
