// The only file that imports libsql. Binding a boolean aborts the process, so the types here allow none.
import { randomUUID } from 'node:crypto';
import { accessSync, constants, existsSync, linkSync, mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { codeOf, Failure, messageOf } from '../errors.ts';
import { inheritOwner } from '../files.ts';
import { MIGRATIONS } from './migrations.ts';
import { Reserve } from './reserve.ts';

export const DATABASE_FILE = 'state.db';

type Parameter = string | number | null;

/** The database cannot be used. The message says why, and the way out. */
export class StoreError extends Failure {}

const FULL = /^(SQLITE_FULL|SQLITE_IOERR_(WRITE|SHMSIZE|FSYNC)|ENOSPC|EDQUOT)/;
const DAMAGED =
  'is damaged. Stop the daemon. Then restore a backup with "emergency-access restore", or move state.db, ' +
  'state.db-wal and state.db-shm to another folder to begin a new record; keys and config are not affected';
const EXPLANATIONS: [RegExp, string][] = [
  [FULL, 'cannot be written: the disk is full or failing. Free some space'],
  [/^SQLITE_(CORRUPT|NOTADB)/, DAMAGED],
  [/^SQLITE_(BUSY|LOCKED)/, 'is locked by another program. End that program'],
  [
    /^(SQLITE_(READONLY|CANTOPEN)|EACCES|EPERM|EROFS)/,
    'cannot be written: check the owner and mode of it and its folder',
  ],
];

function migrate(sqlite: Sqlite.Database, from: number): void {
  const steps = MIGRATIONS.slice(from).join('\n');
  sqlite.exec(`BEGIN IMMEDIATE; ${steps} PRAGMA user_version = ${MIGRATIONS.length}; COMMIT`);
}

/** Opens on first use and again after a failure to open, so a mended folder needs no restart. Throws StoreError. */
export class Database {
  readonly file: string;
  readonly reserve: Reserve;
  private connection?: { sqlite: Sqlite.Database; inode: number; statements: Map<string, Sqlite.Statement> };

  constructor(readonly dir: string) {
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
      if (/^(SELECT|PRAGMA)/.test(sql)) rows = statement.all(parameters);
      else statement.run(parameters);
      statements.set(sql, statement);
      return rows as Row[];
    } catch (error) {
      throw this.explain(error);
    }
  }

  /**
   * All of `work` is on disk when this returns, or none of it. Calls may nest. On a full disk it draws on the
   * reserve and runs `work` again, unless the write is one that a release can do without.
   */
  transaction<T>(work: () => T, { essential = true } = {}): T {
    if (this.connection?.sqlite.inTransaction) return work();
    for (;;) {
      try {
        this.exec('BEGIN IMMEDIATE');
        if (statSync(this.file, { throwIfNoEntry: false })?.ino !== this.connection?.inode) {
          throw new StoreError(`${this.file} was removed or replaced while in use. Restart the daemon.`);
        }
        const result = work();
        this.exec('COMMIT');
        return result;
      } catch (error) {
        if (this.connection?.sqlite.inTransaction) this.exec('ROLLBACK');
        const full = error instanceof StoreError && FULL.test(codeOf(error.cause) ?? '');
        if (!(full && essential && this.reserve.draw())) throw error;
      }
    }
  }

  /** Moves what it can from the write-ahead log into the file itself. */
  close(): void {
    const sqlite = this.connection?.sqlite;
    this.connection = undefined;
    try {
      sqlite?.exec('PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(PASSIVE)');
    } catch {
      // The log stays, and the next opening reads it.
    }
    sqlite?.close();
  }

  private exec(sql: string): void {
    try {
      this.open().sqlite.exec(sql);
    } catch (error) {
      throw this.explain(error);
    }
  }

  private open(): NonNullable<Database['connection']> {
    if (this.connection) return this.connection;
    if (!existsSync(this.file)) this.create();
    for (const path of [this.dir, this.file]) accessSync(path, constants.R_OK | constants.W_OK);
    const { size, ino } = statSync(this.file);
    if (size === 0) throw new StoreError(`${this.file} ${DAMAGED}.`);
    const sqlite = new Sqlite(this.file);
    try {
      sqlite.exec('PRAGMA busy_timeout = 1000');
      const [{ user_version: version }] = sqlite.prepare('PRAGMA user_version').all() as [{ user_version: number }];
      if (version === 0) throw new StoreError(`${this.file} ${DAMAGED}.`);
      if (version > MIGRATIONS.length) {
        throw new StoreError(`${this.file} has format ${version}, from a newer emergency-access. Upgrade.`);
      }
      // A short log is written over again and again, which needs no new space.
      sqlite.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 100');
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
    if (statSync(`${this.file}-wal`, { throwIfNoEntry: false })?.size) throw new StoreError(`${this.file} ${DAMAGED}.`);
    if (mkdirSync(this.dir, { recursive: true, mode: 0o700 })) inheritOwner(this.dir);
    const draft = `${this.file}.${randomUUID()}`;
    try {
      writeFileSync(draft, '', { mode: 0o600, flag: 'wx' });
      inheritOwner(draft);
      const sqlite = new Sqlite(draft);
      try {
        migrate(sqlite, 0);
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

  private explain(error: unknown): StoreError {
    if (error instanceof StoreError) return error;
    const known = EXPLANATIONS.find(([codes]) => codes.test(codeOf(error) ?? ''))?.[1];
    const plain = known ?? (/malformed|not a database/.test(messageOf(error)) ? DAMAGED : undefined);
    return new StoreError(`${this.file} ${plain ?? `cannot be used (${messageOf(error)})`}.`, { cause: error });
  }
}
