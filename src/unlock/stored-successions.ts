// The stored progress towards each handover. Every method throws StoreError when the database cannot be used.
import { isDeepStrictEqual } from 'node:util';
import type { CommandContext } from '../config/context.ts';
import { configDigest, configDigestOnDisk } from '../config/inputs.ts';
import type { Table } from '../store/table.ts';
import type { Succession } from '../store/values.ts';
import { NO_SUCCESSION, replacementOf, restart, successorPolicies } from './succession.ts';

export class StoredSuccessions {
  private readonly table: Table<'succession'>;

  constructor(private readonly context: CommandContext) {
    this.table = context.store.table('succession');
  }

  get(backend: string): Succession {
    return this.table.get(backend) ?? NO_SUCCESSION;
  }

  /** For a failing backend whose successor is due to take over: which that is, and in how many milliseconds at the earliest. */
  upcoming(backend: string, run: number): { successor: string; left: number } | undefined {
    const after = this.context.config().backends.get(backend)?.successor_after;
    const { successor, replaced, counted, countingFrom = run } = this.get(backend);
    if (after === undefined || successor === undefined || replaced) return undefined;
    return { successor, left: Math.max(after - counted - (run - countingFrom), 0) };
  }

  /** Stores a change together with its audit entries. `by` is who caused it, if anybody did. */
  set(backend: string, next: Succession, by?: string): void {
    const { store, onHandover } = this.context;
    const before = this.get(backend);
    if (JSON.stringify(next) === JSON.stringify(before)) return;
    const [ended, started] = [replacementOf(before), replacementOf(next)];
    store.db.transaction(() => {
      this.table.set(backend, next);
      if (ended === started) return;
      if (ended) store.audit.append({ event: 'successor_ended', backend, successor: ended, by });
      if (started) store.audit.append({ event: 'successor_started', backend, successor: started });
    });
    if (ended !== started) onHandover?.();
  }

  /** The owner has shown up: every handover ends, and every fault counts from now. */
  restartAll(by: string): void {
    for (const [backend, succession] of this.table.all()) this.set(backend, restart(succession), by);
  }

  /** An edit of either config file shows the owner, whether or not the daemon has loaded it. */
  followConfig(): void {
    const { store, config } = this.context;
    const hasSuccessors = successorPolicies(config()).length > 0;
    const digests = hasSuccessors
      ? { loaded: configDigest(config()), onDisk: configDigestOnDisk(config()) }
      : undefined;
    if (isDeepStrictEqual(digests, store.table('store').get('succession config'))) return;
    store.db.transaction(() => {
      this.restartAll('config edit');
      const { backends } = config();
      for (const [backend, succession] of this.table.all()) {
        const informed = succession.informed.filter((name) => backends.has(name));
        this.table.set(backend, backends.get(backend)?.successor ? { ...succession, informed } : undefined);
      }
      store.table('store').set('succession config', digests);
    });
  }
}
