// Queries and transactions on the state database. Two things make libsql abort the process: binding a boolean, which
// the types here forbid, and reading damaged text that is no longer UTF-8, which `text` avoids.
import { existsSync, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { inheritOwner } from '../util/files.ts';
import { type Connection, connect, hasWriteAheadLog } from './connection.ts';
import { hasReason, StoreError, storeError, toStoreError } from './faults.ts';
import { type FileLock, folderLock } from './file-lock.ts';
import { Reserve } from './reserve.ts';
import { openSqlite, type Sqlite } from './sqlite.ts';

export const DATABASE_FILE = 'state.db';

type Parameter = string | number | null;

/** How long to wait for another program's transaction. Waiting blocks the process, so after one timeout it is short. */
const BUSY_TIMEOUT_MS = 1000;
const SHORT_BUSY_TIMEOUT_MS = 20;
/** How long to wait for the state lock. A command holds it only for a moment. */
const LOCK_TIMEOUT_MS = 3000;
const SHORT_LOCK_TIMEOUT_MS = 100;

/** Use this for every text column in a SELECT. The value still arrives as a string. */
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

/**
 * Only the holder of the state lock writes or checkpoints, because libsql's SQLite 3.45 can lose a commit when one
 * connection checkpoints while another writes. The daemon keeps the lock for as long as it runs. Any other process
 * opens the file read-only, and takes the lock for the length of a transaction, which fails beside a daemon.
 *
 * The file is opened on first use and again after a failure, so fixing the folder needs no restart. Every method
 * throws StoreError.
 */
export class Database {
  readonly file: string;
  readonly reserve: Reserve;
  private readonly lock: FileLock;
  private connection?: Connection;
  /** True between `keepLock` and `close`, and inside `withLock`. */
  private writing = false;
  private busyTimeoutMs = BUSY_TIMEOUT_MS;

  constructor(readonly dir: string) {
    this.file = join(dir, DATABASE_FILE);
    this.reserve = new Reserve(dir);
    this.lock = folderLock(dir);
  }

  get isWriter(): boolean {
    return this.writing;
  }

  /** Takes the state lock, and keeps it until `close`. */
  keepLock(): void {
    this.acquireLock(LOCK_TIMEOUT_MS);
    this.writing = true;
  }

  /** Runs `work` with the state lock held. */
  withLock<T>(work: () => T, timeoutMs = LOCK_TIMEOUT_MS): T {
    if (this.writing) return work();
    this.acquireLock(timeoutMs);
    this.writing = true;
    try {
      return work();
    } finally {
      this.writing = false;
      this.lock.release();
    }
  }

  /** Runs one statement and returns its rows. A statement that writes belongs in a transaction. */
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
      throw toStoreError(this.file, error);
    }
  }

  /**
   * All of `work` is on disk when this returns, or none of it. Calls may nest. On a full disk it frees space and runs
   * `work` again; only an `essential` write, which a release needs, may use the reserve. A `trial` is rolled back.
   */
  transaction<T>(work: () => T, { essential = true, trial = false } = {}): T {
    if (this.inTransaction()) return work();
    return this.withLock(() => {
      for (let retried = false; ; retried = true) {
        try {
          return this.runTransaction(work, trial ? 'ROLLBACK' : 'COMMIT');
        } catch (error) {
          if (!hasReason(error, 'disk_full')) throw error;
          // A checkpoint alone may free enough, so the first retry leaves the reserve as it is.
          if (retried && !(essential && this.reserve.draw())) throw error;
          this.checkpoint('PASSIVE');
        }
      }
    }, SHORT_LOCK_TIMEOUT_MS);
  }

  inTransaction(): boolean {
    return this.connection?.sqlite.inTransaction === true;
  }

  /** Throws for a folder that this user cannot read, which must not pass for an empty one. */
  exists(): boolean {
    return this.inode() !== undefined || hasWriteAheadLog(this.file);
  }

  /**
   * Removes every trace of deleted state values from the files. SQLite zeroes what it frees, but not the copies that
   * moving a row leaves behind, so the table is rewritten. Returns false if a reader kept the log from being emptied.
   */
  erase(): boolean {
    const rewrite = `CREATE TEMP TABLE kept AS SELECT * FROM state; DELETE FROM state;
      INSERT INTO state SELECT * FROM kept; DROP TABLE kept`;
    return this.withLock(() => {
      this.transaction(() => this.exec(rewrite), { essential: false });
      return this.query<{ busy: number }>('PRAGMA wal_checkpoint(TRUNCATE)')[0]?.busy === 0;
    });
  }

  /** Whether any other connection has the file open. Call it with the state lock held, before the first query. */
  isOpenElsewhere(): boolean {
    if (!existsSync(this.file)) return false;
    let sqlite: Sqlite | undefined;
    try {
      sqlite = openSqlite(this.file);
      sqlite.exec(
        `PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; ROLLBACK`,
      );
      return false;
    } catch (error) {
      return hasReason(toStoreError(this.file, error), 'busy');
    } finally {
      sqlite?.close();
    }
  }

  /** Parses a stored value. */
  parse<T>(json: string): T {
    try {
      return JSON.parse(json) as T;
    } catch {
      throw storeError('damaged', this.file);
    }
  }

  /** Closes the file, and keeps the lock. libsql really closes it only later, so the final checkpoint is made here. */
  disconnect(): void {
    if (this.connection?.writable && existsSync(this.dir) && this.lock.acquire()) this.checkpoint('TRUNCATE');
    if (!this.writing) this.lock.release();
    this.connection?.sqlite.close();
    this.connection = undefined;
  }

  close(): void {
    this.writing = false;
    this.disconnect();
  }

  private acquireLock(timeoutMs: number): void {
    try {
      if (mkdirSync(this.dir, { recursive: true, mode: 0o700 })) inheritOwner(this.dir);
    } catch {
      // Opening the database reports what is wrong with the folder.
    }
    if (this.lock.acquire(timeoutMs)) return;
    throw new StoreError(
      'in_use',
      `Another daemon is running on ${this.dir}, or a command is writing there. Each daemon needs its own state folder.`,
    );
  }

  private open(): Connection {
    const current = this.connection;
    if (current?.writable || (current?.inode !== undefined && !this.writing)) return current;
    current?.sqlite.close();
    this.connection = undefined;
    // The folder may have been unusable when the lock was first asked for.
    if (this.writing) this.acquireLock(SHORT_LOCK_TIMEOUT_MS);
    this.connection = connect(this.file, this.writing, this.busyTimeoutMs);
    return this.connection;
  }

  private runTransaction<T>(work: () => T, end: 'COMMIT' | 'ROLLBACK'): T {
    try {
      this.begin();
      if (this.inode() !== this.connection?.inode) throw storeError('replaced', this.file);
      const result = work();
      this.exec(end);
      return result;
    } catch (error) {
      if (this.inTransaction()) this.exec('ROLLBACK');
      throw error;
    }
  }

  private begin(): void {
    try {
      this.exec(`PRAGMA busy_timeout = ${this.busyTimeoutMs}; BEGIN IMMEDIATE`);
      this.busyTimeoutMs = BUSY_TIMEOUT_MS;
    } catch (error) {
      if (hasReason(error, 'busy')) this.busyTimeoutMs = SHORT_BUSY_TIMEOUT_MS;
      throw error;
    }
  }

  private exec(sql: string): void {
    try {
      this.open().sqlite.exec(sql);
    } catch (error) {
      throw toStoreError(this.file, error);
    }
  }

  /** Moves what it can from the write-ahead log into the file, so that the log's space can be reused. */
  private checkpoint(mode: 'PASSIVE' | 'TRUNCATE'): void {
    try {
      this.connection?.sqlite.exec(`PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(${mode})`);
    } catch {
      // The log then stays, and every reader reads it.
    }
  }

  private inode(): number | undefined {
    try {
      return statSync(this.file, { throwIfNoEntry: false })?.ino;
    } catch (error) {
      throw toStoreError(this.file, error);
    }
  }
}
