import type { Clock } from '../clock.ts';
import { type Database, StoreError, text } from './database.ts';

/** Named JSON values of one kind. Every method throws StoreError when the database cannot be used. */
export class Table<T> {
  constructor(
    readonly db: Database,
    private readonly kind: string,
  ) {}

  get(name: string): T | undefined {
    const sql = `SELECT ${text('value')} FROM state WHERE kind = ? AND name = ?`;
    const [row] = this.db.query<{ value: string }>(sql, this.kind, name);
    return row && this.db.parse<T>(row.value);
  }

  all(): Map<string, T> {
    const sql = `SELECT ${text('name')}, ${text('value')} FROM state WHERE kind = ? ORDER BY name`;
    const rows = this.db.query<{ name: string; value: string }>(sql, this.kind);
    return new Map(rows.map(({ name, value }) => [name, this.db.parse<T>(value)]));
  }

  /** `undefined` deletes. */
  set(name: string, value: T | undefined): void {
    this.db.transaction(() => {
      if (value === undefined) this.db.query('DELETE FROM state WHERE kind = ? AND name = ?', this.kind, name);
      else this.db.query('REPLACE INTO state VALUES (?, ?, ?)', this.kind, name, JSON.stringify(value));
    });
  }
}

/** A write that failed is not repeated at once: on a failing disk each try can stall the process. */
const REST_MS = 5000;

/**
 * A Table that never throws, for what must go on when the database is the fault. Values that could not be
 * written stay in memory and go with a later write. Nothing that decides a release belongs here.
 */
export class Notes<T> {
  private known = new Map<string, T>();
  private readonly unsaved = new Map<string, T | undefined>();
  private restUntil = 0;

  constructor(
    private readonly table: Table<T>,
    private readonly clock: Clock,
  ) {}

  get(name: string): T | undefined {
    if (!this.unsaved.has(name)) this.attempt(() => this.remember(name, this.table.get(name)));
    return this.known.get(name);
  }

  all(): Map<string, T> {
    this.attempt(() => {
      this.known = this.table.all();
    });
    for (const [name, value] of this.unsaved) this.remember(name, value);
    return new Map(this.known);
  }

  set(name: string, value: T | undefined): void {
    this.remember(name, value);
    this.unsaved.set(name, value);
    if (this.clock.mono() < this.restUntil) return;
    const save = (): void => {
      for (const [name, value] of this.unsaved) this.table.set(name, value);
    };
    if (this.attempt(() => this.table.db.transaction(save, { essential: false }))) this.unsaved.clear();
    else this.restUntil = this.clock.mono() + REST_MS;
  }

  private remember(name: string, value: T | undefined): void {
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
