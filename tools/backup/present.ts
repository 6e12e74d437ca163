// The state that a restore finds in place: keeping others out of it, and saving what must outlast it.
import { existsSync } from 'node:fs';
import type { Config } from '../../src/config/load.ts';
import type { Key } from '../../src/config/schema.ts';
import type { KeyRecords } from '../../src/monitor/verdict.ts';
import { Database } from '../../src/store/database.ts';
import { isDamaged, StoreError } from '../../src/store/faults.ts';
import { StateLock } from '../../src/store/state-lock.ts';
import { Store } from '../../src/store/store.ts';
import { type Holds, readHolds } from '../../src/unlock/restore.ts';
import { systemClock } from '../../src/util/clock.ts';
import { Failure } from '../../src/util/errors.ts';
import { SECOND } from '../../src/util/time.ts';
import { readMain, stateDirOf } from '../edit/edit.ts';
import type { Backup } from './archive.ts';
import { keyRecordsOf } from './keys.ts';
import { continues } from './state.ts';

export interface Salvage {
  dir: string;
  holds: Holds;
  usedCodes: Map<string, number>;
  memory: KeyRecords;
  /** It went on from the backup's state, as far as can be told. */
  continued: boolean;
}

export class PresentState {
  /** The folder of the present config, and that of the restored one if it is another. */
  private readonly dirs: string[];
  private readonly keys = new Map<string, Key>();

  constructor({ file, stateDir }: Config) {
    let dir = stateDir;
    try {
      const main = readMain(file);
      if (main.keys.size > 0) dir = stateDirOf(file, main);
      for (const [id, key] of main.keys) this.keys.set(id, { ...key, id, backends: [] });
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
    }
    this.dirs = [...new Set([dir, stateDir])];
  }

  /** Runs `work` while no daemon and no other command can change the state. It must not have been opened before. */
  async exclusively<T>(work: () => Promise<T>): Promise<T> {
    const locks = this.dirs.map((dir) => ({ lock: new StateLock(dir), database: new Database(dir) }));
    try {
      for (const { lock, database } of locks) {
        // A daemon of release 1.0 takes no lock.
        if (lock.take('exclusive', SECOND) && !database.inUse()) continue;
        throw new Failure(`${database.file} is in use. Stop the daemon, then restore.`);
      }
      return await work();
    } finally {
      for (const { lock } of locks) lock.release();
    }
  }

  /** `backupRun` is the running time in the backup's state. Says so where something cannot be read. */
  salvage(backup: Backup, backupRun: number): Salvage[] {
    const stores = this.dirs.map((dir) => new Store(dir, systemClock)).filter(({ db }) => existsSync(db.file));
    return stores.map((store) => {
      try {
        return this.read(store, backup, backupRun);
      } finally {
        store.close();
      }
    });
  }

  private read(store: Store, { head, origin }: Backup, backupRun: number): Salvage {
    const { dir, file } = store.db;
    let whole = true;
    const attempt = <T>(read: () => T): T | undefined => {
      try {
        return read();
      } catch (error) {
        if (!(error instanceof StoreError)) throw error;
        // A full disk, say, hides what is still there. Damage and a newer format cannot be waited out.
        if (error.cause && !isDamaged(error)) {
          const remedy = 'To go on without its pauses, denials and freezes, move it away.';
          throw new Failure(`${error.message}\nNothing was restored. ${remedy}`);
        }
        whole = false;
        return undefined;
      }
    };
    const mark = head ?? origin?.record;
    const continued = mark === undefined || continues(store, mark) !== false;
    const holds = readHolds(store, { keys: this.keys, earliestRun: continued ? backupRun : 0, attempt });
    const usedCodes = attempt(() => store.table('code').all()) ?? new Map<string, number>();
    if (!whole) {
      console.error(`Not all of ${file} can be read. Set again any later pause, denial or freeze that is not listed.`);
    }
    return { dir, holds, usedCodes, memory: keyRecordsOf(store), continued };
  }
}
