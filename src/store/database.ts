// The connection, through libsql. Two things make it abort the process: binding a boolean, which the types
// here forbid, and reading text that damage has left invalid as UTF-8, which `text` avoids.
import { randomUUID } from 'node:crypto';
import { accessSync, constants, existsSync, linkSync, mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { codeOf } from '../util/errors.ts';
import { inheritOwner } from '../util/files.ts';
import { damaged, explain, isFull, isLocked, StoreError } from './faults.ts';
import { MIGRATIONS } from './migrations.ts';
import { Reserve } from './reserve.ts';

export const DATABASE_FILE = 'state.db';

type Parameter = string | number | null;

const PATIENCE_MS = 1000;

/** How a SELECT names a column of stored text. It arrives as a string. */
export function text(column: string): string {
  return `CAST(${column} AS BLOB) AS ${column}`;
}

function decode(row: unknown): unknown {
  const columns = row as Record<string, unknown>;
  for (const name in columns) {
    const value = columns[name];
    if (value instanceof ArrayBuffer) columns[name] = Buffer.from(value).toString();
  }
  return row;
}

function migrate(sqlite: Sqlite.Database, from: number): void {
  const steps = MIGRATIONS.slice(from).join('\n');
  sqlite.exec(`BEGIN IMMEDIATE; ${steps} PRAGMA user_version = ${MIGRATIONS.length}; COMMIT`);
}

/** Opens on first use and again after a failure to open, so a mended folder needs no restart. Throws StoreError. */
export class Database {
  readonly file: string;
  readonly reserve: Reserve;
  private connection?: { sqlite: Sqlite.Database; inode: number; statements: Map<string, Sqlite.Statement> };
  private patience = PATIENCE_MS;

  /** `beforeOpen` may throw to keep it shut. */
  constructor(
    readonly dir: string,
    private readonly beforeOpen?: () => void,
  ) {
    this.file = join(dir, DATABASE_FILE);
    this.reserve = new Reserve(dir);
  }

  /** Runs one statement and returns its rows. */
  query<Row>(sql: string, ...parameters: Parameter[]): Row[] {
    try {
      const { sqlite, statements } = this.open();
      const statement = statements.get(sql) ?? sqlite.prepare(sql);
      // Only a statement that worked is used again.
      statements.delete(sql);
      let rows: unknown[] = [];
      if (/^(SELECT|PRAGMA)/.test(sql)) rows = statement.all(parameters).map(decode);
      else statement.run(parameters);
      statements.set(sql, statement);
      return rows as Row[];
    } catch (error) {
      throw explain(this.file, error);
    }
  }

  /**
   * All of `work` is on disk when this returns, or none of it. Calls may nest. On a full disk it makes room
   * and runs `work` again, drawing on the reserve unless the write is one that a release can do without.
   * A `trial` is undone at its end.
   */
  transaction<T>(work: () => T, { essential = true, trial = false } = {}): T {
    if (this.inTransaction()) return work();
    for (let tries = 0; ; tries++) {
      try {
        this.begin();
        if (this.stat(this.file)?.ino !== this.connection?.inode) {
          throw new StoreError(`${this.file} was removed or replaced while in use. Restart the daemon.`);
        }
        const result = work();
        this.exec(trial ? 'ROLLBACK' : 'COMMIT');
        return result;
      } catch (error) {
        if (this.inTransaction()) this.exec('ROLLBACK');
        if (!isFull(error) || (tries > 0 && !(essential && this.reserve.draw()))) throw error;
        this.checkpoint('PASSIVE');
      }
    }
  }

  inTransaction(): boolean {
    return this.connection?.sqlite.inTransaction === true;
  }

  /** Anything else would create it. A folder that this user cannot look into is an error, not an empty one. */
  exists(): boolean {
    return [this.file, `${this.file}-wal`].some((file) => this.stat(file));
  }

  /**
   * Leaves no trace of deleted state values in the database's files. SQLite zeroes what it frees, but not the copies
   * that moving a row leaves behind, so the table is written anew. False if a reader has kept the log from being emptied.
   */
  erase(): boolean {
    const rewrite = `CREATE TEMP TABLE kept AS SELECT * FROM state; DELETE FROM state;
      INSERT INTO state SELECT * FROM kept; DROP TABLE kept`;
    this.transaction(() => this.exec(rewrite), { essential: false });
    return this.query<{ busy: number }>('PRAGMA wal_checkpoint(TRUNCATE)')[0]?.busy === 0;
  }

  /** Reads the whole file. */
  checkIntegrity(): void {
    const [row] = this.query<{ integrity_check: string }>('PRAGMA integrity_check(1)');
    if (row?.integrity_check !== 'ok') throw damaged(this.file);
  }

  /** Whether another process has it open. For a Database that has not been used. */
  inUse(): boolean {
    if (!existsSync(this.file)) return false;
    let sqlite: Sqlite.Database | undefined;
    try {
      sqlite = new Sqlite(this.file);
      sqlite.exec(`PRAGMA busy_timeout = ${PATIENCE_MS}; PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; ROLLBACK`);
      return false;
    } catch (error) {
      return isLocked(explain(this.file, error));
    } finally {
      sqlite?.close();
    }
  }

  /** Parses a stored value. */
  parse<T>(json: string): T {
    try {
      return JSON.parse(json) as T;
    } catch {
      throw damaged(this.file);
    }
  }

  /** Empties the log, as SQLite would: libsql really closes only once its statements are collected as garbage. */
  close(): void {
    this.checkpoint('TRUNCATE');
    this.connection?.sqlite.close();
    this.connection = undefined;
  }

  /** Moves what it can from the write-ahead log into the file itself, so that the log's space is used again. */
  private checkpoint(mode: 'PASSIVE' | 'TRUNCATE'): void {
    try {
      this.connection?.sqlite.exec(`PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(${mode})`);
    } catch {
      // The log stays, and every reader reads it.
    }
  }

  private stat(file: string): { ino: number } | undefined {
    try {
      return statSync(file, { throwIfNoEntry: false });
    } catch (error) {
      throw explain(this.file, error);
    }
  }

  /** Waiting for a lock stalls the process, so one that has outlasted a wait is hardly waited for again. */
  private begin(): void {
    try {
      this.exec(`PRAGMA busy_timeout = ${this.patience}; BEGIN IMMEDIATE`);
      this.patience = PATIENCE_MS;
    } catch (error) {
      if (isLocked(error)) this.patience = PATIENCE_MS / 50;
      throw error;
    }
  }

  private exec(sql: string): void {
    try {
      this.open().sqlite.exec(sql);
    } catch (error) {
      throw explain(this.file, error);
    }
  }

  private open(): NonNullable<Database['connection']> {
    if (this.connection) return this.connection;
    this.beforeOpen?.();
    if (!existsSync(this.file)) this.create();
    for (const path of [this.dir, this.file]) accessSync(path, constants.R_OK | constants.W_OK);
    const { size, ino } = statSync(this.file);
    if (size === 0) throw damaged(this.file);
    const sqlite = new Sqlite(this.file);
    try {
      sqlite.exec(`PRAGMA busy_timeout = ${this.patience}`);
      const [{ user_version: version }] = sqlite.prepare('PRAGMA user_version').all() as [{ user_version: number }];
      if (version === 0) throw damaged(this.file);
      if (version > MIGRATIONS.length) {
        throw new StoreError(`${this.file} has format ${version}, from a newer emergency-access. Upgrade.`);
      }
      // A short log is written over again and again, which needs no new space.
      sqlite.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 100');
      sqlite.exec('PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY');
      if (version < MIGRATIONS.length) migrate(sqlite, version);
    } catch (error) {
      sqlite.close();
      throw error;
    }
    this.connection = { sqlite, inode: ino, statements: new Map() };
    return this.connection;
  }

  /** Built under another name, so that a file without tables always means damage. */
  private create(): void {
    if (statSync(`${this.file}-wal`, { throwIfNoEntry: false })?.size) throw damaged(this.file);
    if (mkdirSync(this.dir, { recursive: true, mode: 0o700 })) inheritOwner(this.dir);
    const draft = `${this.file}.${randomUUID()}`;
    try {
      writeFileSync(draft, '', { mode: 0o600, flag: 'wx' });
      inheritOwner(draft);
      const sqlite = new Sqlite(draft);
      try {
        migrate(sqlite, 0);
        sqlite.exec("INSERT INTO state VALUES ('store', 'new record', 'true')");
        sqlite.exec('PRAGMA journal_mode = WAL');
      } finally {
        sqlite.close();
      }
      linkSync(draft, this.file);
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error; // Another process was quicker.
    } finally {
      rmSync(draft, { force: true });
    }
  }
}
