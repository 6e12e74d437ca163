import type { Clock } from '../clock.ts';
import { Audit } from './audit.ts';
import { Database } from './database.ts';
import { damaged, noRoom } from './faults.ts';
import { Notes, Table } from './table.ts';

/** The state folder. The daemon and any number of commands may have it open at once. */
export class Store {
  readonly db: Database;
  readonly audit: Audit;
  private readonly notebooks = new Map<string, Notes<unknown>>();

  constructor(
    dir: string,
    private readonly clock: Clock,
  ) {
    this.db = new Database(dir);
    this.audit = new Audit(this.db, clock);
  }

  table<T>(kind: string): Table<T> {
    return new Table(this.db, kind);
  }

  notes<T>(kind: string): Notes<T> {
    const notes = this.notebooks.get(kind) ?? new Notes(this.table(kind), this.clock);
    this.notebooks.set(kind, notes);
    return notes as Notes<T>;
  }

  /** Proves that a release could be recorded now, or throws StoreError. Returns warnings. */
  check(): string[] {
    this.db.transaction(() => {
      this.db.query('SELECT max(seq) FROM audit');
      this.audit.highest();
      if (this.db.query('SELECT 1 FROM state WHERE NOT json_valid(value)').length > 0) throw damaged(this.db.file);
      this.table<number>('store').set('checked', this.clock.wall());
    });
    // That write needed no new space, and a release does.
    if (this.db.reserve.spent()) throw noRoom(this.db.file);
    return this.db.reserve.refill() ? [] : [`The disk of ${this.db.dir} is full: releases now use its reserve space.`];
  }

  close(): void {
    this.db.close();
  }
}
