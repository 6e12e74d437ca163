import { type Database, text } from './database.ts';
import type { StoredValues } from './values.ts';

export type Kind = keyof StoredValues;
export type NameIn<K extends Kind> = keyof StoredValues[K] & string;
export type ValueIn<K extends Kind, N extends NameIn<K> = NameIn<K>> = StoredValues[K][N];

/** The stored values of one kind. Every method throws StoreError when the database cannot be used. */
export class Table<K extends Kind> {
  constructor(
    readonly db: Database,
    private readonly kind: K,
  ) {}

  get<N extends NameIn<K>>(name: N): ValueIn<K, N> | undefined {
    const sql = `SELECT ${text('value')} FROM state WHERE kind = ? AND name = ?`;
    const [row] = this.db.query<{ value: string }>(sql, this.kind, name);
    return row && this.db.parse<ValueIn<K, N>>(row.value);
  }

  all(): Map<NameIn<K>, ValueIn<K>> {
    const sql = `SELECT ${text('name')}, ${text('value')} FROM state WHERE kind = ? ORDER BY name`;
    const rows = this.db.query<{ name: NameIn<K>; value: string }>(sql, this.kind);
    return new Map(rows.map(({ name, value }) => [name, this.db.parse<ValueIn<K>>(value)]));
  }

  /** Works even if a value is garbled, since it reads none. */
  names(): NameIn<K>[] {
    const sql = `SELECT ${text('name')} FROM state WHERE kind = ?`;
    return this.db.query<{ name: NameIn<K> }>(sql, this.kind).map(({ name }) => name);
  }

  /** `undefined` deletes. */
  set<N extends NameIn<K>>(name: N, value: ValueIn<K, N> | undefined): void {
    this.db.transaction(() => {
      if (value === undefined) this.db.query('DELETE FROM state WHERE kind = ? AND name = ?', this.kind, name);
      else this.db.query('REPLACE INTO state VALUES (?, ?, ?)', this.kind, name, JSON.stringify(value));
    });
  }
}
