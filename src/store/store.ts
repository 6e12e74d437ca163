import type { Clock } from '../util/clock.ts';
import { AuditLog } from './audit.ts';
import { BestEffortTable } from './best-effort-table.ts';
import { Database } from './database.ts';
import { damaged, noRoom } from './faults.ts';
import { type Kind, Table } from './table.ts';

/** The state folder. Anyone may read it. To change it, hold its StateLock. */
export class Store {
  readonly db: Database;
  readonly audit: AuditLog;
  private readonly bestEffortTables = new Map<Kind, unknown>();

  constructor(
    dir: string,
    private readonly clock: Clock,
    beforeOpen?: () => void,
  ) {
    this.db = new Database(dir, beforeOpen);
    this.audit = new AuditLog(this.db, clock);
  }

  table<K extends Kind>(kind: K): Table<K> {
    return new Table(this.db, kind);
  }

  bestEffort<K extends Kind>(kind: K): BestEffortTable<K> {
    const table = this.bestEffortTables.get(kind) ?? new BestEffortTable(this.table(kind), this.clock);
    this.bestEffortTables.set(kind, table);
    return table as BestEffortTable<K>;
  }

  /** Proves that a release could be recorded now, or throws StoreError. Returns warnings. */
  check(): string[] {
    this.db.transaction(() => {
      this.db.query('SELECT max(seq) FROM audit');
      this.audit.highest();
      if (this.db.query('SELECT 1 FROM state WHERE NOT json_valid(value)').length > 0) throw damaged(this.db.file);
      this.table('store').set('checked', this.clock.wall());
    });
    // That write needed no new space, and a release does.
    if (this.db.reserve.spent()) throw noRoom(this.db.file);
    return this.db.reserve.refill() ? [] : [`The disk of ${this.db.dir} is full: releases now use its reserve space.`];
  }

  close(): void {
    this.db.close();
  }
}
