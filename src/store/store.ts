import type { Clock } from '../util/clock.ts';
import { AuditLog } from './audit.ts';
import { BestEffortTable } from './best-effort-table.ts';
import { Database } from './database.ts';
import { hasReason, storeError } from './faults.ts';
import { type Kind, Table } from './table.ts';

/** The state folder: the audit log, and the tables of stored values. */
export class Store {
  readonly db: Database;
  readonly audit: AuditLog;
  private readonly bestEffortTables = new Map<Kind, unknown>();

  constructor(
    dir: string,
    private readonly clock: Clock,
  ) {
    this.db = new Database(dir);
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

  /**
   * Throws a StoreError unless a release could be written to the audit log now. Returns warnings. Beside a running
   * daemon, a command only reads.
   */
  check(): string[] {
    this.db.query('SELECT max(seq) FROM audit');
    this.audit.highest();
    this.checkValues();
    let reserveIsFull = true;
    try {
      this.table('store').set('checked', this.clock.wall());
      reserveIsFull = this.db.reserve.refill();
    } catch (error) {
      if (!hasReason(error, 'in_use') || this.db.isWriter) throw error;
    }
    // The write above needed no new space, but a release does.
    if (this.db.reserve.spent()) throw storeError('disk_full', this.db.file);
    return reserveIsFull ? [] : [`The disk of ${this.db.dir} is full: releases now use its reserve space.`];
  }

  /** Throws a StoreError if any stored value is garbled. */
  checkValues(): void {
    const garbled = this.db.query('SELECT 1 FROM state WHERE NOT json_valid(value)');
    if (garbled.length > 0) throw storeError('damaged', this.db.file);
  }

  close(): void {
    this.db.close();
  }
}
