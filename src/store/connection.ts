// Opens, creates and migrates the database file.
import { randomUUID } from 'node:crypto';
import { accessSync, constants, existsSync, linkSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf } from '../util/errors.ts';
import { inheritOwner } from '../util/files.ts';
import { StoreError, storeError } from './faults.ts';
import { MIGRATIONS } from './migrations.ts';
import { openSqlite, readOnlyUri, type Sqlite, type Statement } from './sqlite.ts';

export interface Connection {
  sqlite: Sqlite;
  writable: boolean;
  /** Undefined for the empty in-memory database that stands in for a missing file. */
  inode?: number;
  /** Prepared statements, by their SQL. */
  statements: Map<string, Statement>;
}

/** The steps and the new format number are one transaction, so a crash leaves the old format or the new one. */
function migrate(sqlite: Sqlite, from: number): void {
  const steps = MIGRATIONS.slice(from).join('\n');
  sqlite.exec(`BEGIN IMMEDIATE; ${steps} PRAGMA user_version = ${MIGRATIONS.length}; COMMIT`);
}

function readFormat(sqlite: Sqlite, file: string): number {
  const [{ user_version: format }] = sqlite.prepare('PRAGMA user_version').all() as [{ user_version: number }];
  if (format <= 0) throw storeError('damaged', file);
  if (format > MIGRATIONS.length) {
    throw new StoreError('newer_format', `${file} has format ${format}, from a newer emergency-access. Upgrade.`);
  }
  return format;
}

/** A write-ahead log with content but no database file means that the file was lost. */
export function hasWriteAheadLog(file: string): boolean {
  return Boolean(statSync(`${file}-wal`, { throwIfNoEntry: false })?.size);
}

/** Builds the file under another name first, so that a database without tables always means damage. */
function create(file: string): void {
  const temporary = `${file}.${randomUUID()}`;
  try {
    writeFileSync(temporary, '', { mode: 0o600, flag: 'wx' });
    inheritOwner(temporary);
    const sqlite = openSqlite(temporary);
    try {
      migrate(sqlite, 0);
      sqlite.exec("INSERT INTO state VALUES ('store', 'new record', 'true')");
      sqlite.exec('PRAGMA journal_mode = WAL');
    } finally {
      sqlite.close();
    }
    linkSync(temporary, file);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error; // Another process created it first.
  } finally {
    rmSync(temporary, { force: true });
  }
}

function emptyDatabase(): Connection {
  const sqlite = openSqlite(':memory:');
  migrate(sqlite, 0);
  return { sqlite, writable: false, statements: new Map() };
}

/** A writable connection creates a missing file and migrates an old one. A read-only connection changes nothing. */
export function connect(file: string, writable: boolean, busyTimeoutMs: number): Connection {
  if (!existsSync(file)) {
    if (hasWriteAheadLog(file)) throw storeError('damaged', file);
    if (!writable) return emptyDatabase();
    create(file);
  }
  for (const path of [dirname(file), file]) accessSync(path, constants.R_OK | (writable ? constants.W_OK : 0));
  const { size, ino } = statSync(file);
  if (size === 0) throw storeError('damaged', file);
  const sqlite = openSqlite(writable ? file : readOnlyUri(file));
  try {
    sqlite.exec(`PRAGMA busy_timeout = ${busyTimeoutMs}; PRAGMA temp_store = MEMORY`);
    const format = readFormat(sqlite, file);
    if (writable) {
      // Frequent checkpoints keep the write-ahead log short. It is then reused, and needs no new disk space.
      sqlite.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 100');
      sqlite.exec('PRAGMA secure_delete = ON');
      if (format < MIGRATIONS.length) migrate(sqlite, format);
    }
  } catch (error) {
    if (sqlite.inTransaction) sqlite.exec('ROLLBACK');
    sqlite.close();
    throw error;
  }
  return { sqlite, writable, inode: ino, statements: new Map() };
}
