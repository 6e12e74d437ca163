import { closeSync, constants, existsSync, lstatSync, openSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { inheritOwner } from '../util/files.ts';
import { hasReason, toStoreError } from './faults.ts';
import { openSqlite, type Sqlite } from './sqlite.ts';

/**
 * An exclusive lock between processes. It is the kernel's lock on an empty file, so it ends with its process, however
 * that ends. Node has no call for such a lock, so an SQLite transaction takes it.
 */
export class FileLock {
  private connection?: Sqlite;

  constructor(private readonly file: string) {}

  get held(): boolean {
    return this.connection !== undefined;
  }

  /**
   * Returns false if another process holds the lock for longer than `timeoutMs`. Where the file cannot be locked at
   * all, as in a read-only folder, it returns true without holding it: the caller's next write reports the cause.
   */
  acquire(timeoutMs = 0): boolean {
    try {
      while (!this.connection) {
        this.createFile();
        const before = this.fileId();
        this.connection = this.begin('BEGIN EXCLUSIVE', timeoutMs);
        // The previous holder may have deleted the file, and a lock on a deleted file keeps nobody out.
        if (before === undefined || this.fileId() !== before) this.release();
      }
      return true;
    } catch (error) {
      return !this.isBusy(error);
    }
  }

  /** Whether another process holds the lock now. Creates no file. */
  isTaken(): boolean {
    if (this.held || !existsSync(this.file)) return false;
    try {
      end(this.begin('BEGIN; SELECT count(*) FROM sqlite_master', 0));
      return false;
    } catch (error) {
      return this.isBusy(error);
    }
  }

  release(): void {
    if (this.connection) end(this.connection);
    this.connection = undefined;
  }

  releaseAndDelete(): void {
    if (this.held) rmSync(this.file, { force: true });
    this.release();
  }

  /** SQLite cannot lock a file with junk in it, so such a file is emptied. */
  private createFile(): void {
    if (lstatSync(this.file, { throwIfNoEntry: false })?.size === 0) return;
    // Root must not follow a link that the service's user has put here.
    closeSync(
      openSync(this.file, constants.O_WRONLY | constants.O_CREAT | constants.O_TRUNC | constants.O_NOFOLLOW, 0o600),
    );
    try {
      inheritOwner(this.file);
    } catch {
      // A network share may refuse chown, and the lock works without it.
    }
  }

  private fileId(): string | undefined {
    const stats = statSync(this.file, { throwIfNoEntry: false });
    return stats && `${stats.ino} ${stats.birthtimeMs}`;
  }

  private begin(sql: string, timeoutMs: number): Sqlite {
    const sqlite = openSqlite(this.file);
    try {
      sqlite.exec(`PRAGMA busy_timeout = ${timeoutMs}; PRAGMA journal_mode = MEMORY; ${sql}`);
      return sqlite;
    } catch (error) {
      sqlite.close();
      throw error;
    }
  }

  private isBusy(error: unknown): boolean {
    return hasReason(toStoreError(this.file, error), 'busy');
  }
}

function end(sqlite: Sqlite): void {
  sqlite.exec('ROLLBACK');
  sqlite.close();
}

/** The lock of a state folder or a scratch folder. */
export function folderLock(dir: string): FileLock {
  return new FileLock(join(dir, 'daemon.lock'));
}
