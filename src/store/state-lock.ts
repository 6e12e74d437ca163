import { existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { inheritOwner } from '../util/files.ts';
import { explain, isLocked } from './faults.ts';

/**
 * Says who may change a state folder: one daemon or restore (`exclusive`), or any number of commands while there is
 * none (`shared`). It is the kernel's lock on an empty file, so it ends with its process, however that ends. Node has
 * no call for such a lock, and SQLite does.
 */
export class StateLock {
  private readonly file: string;
  private held?: Sqlite.Database;

  constructor(private readonly dir: string) {
    this.file = join(dir, 'daemon.lock');
  }

  /** For the daemon. Until one has made the file, there is nobody to keep out. */
  create(): void {
    try {
      if (mkdirSync(this.dir, { recursive: true, mode: 0o700 })) inheritOwner(this.dir);
      // With anything in it, it could not be locked.
      if (statSync(this.file, { throwIfNoEntry: false })?.size === 0 || this.held) return;
      writeFileSync(this.file, '', { mode: 0o600 });
      inheritOwner(this.file);
    } catch {
      // The folder is unusable, which the database reports.
    }
  }

  /** False if another process is in the way for longer than `patience`, in milliseconds. */
  take(mode: 'exclusive' | 'shared', patience = 0): boolean {
    if (this.held || !existsSync(this.file)) return true;
    const begin = mode === 'exclusive' ? 'BEGIN EXCLUSIVE' : 'BEGIN; SELECT count(*) FROM sqlite_master';
    let sqlite: Sqlite.Database | undefined;
    try {
      sqlite = new Sqlite(this.file);
      sqlite.exec(`PRAGMA busy_timeout = ${patience}; PRAGMA journal_mode = MEMORY; ${begin}`);
      this.held = sqlite;
      return true;
    } catch (error) {
      sqlite?.close();
      return !isLocked(explain(this.file, error));
    }
  }

  release(): void {
    this.held?.exec('ROLLBACK');
    this.held?.close();
    this.held = undefined;
  }
}
