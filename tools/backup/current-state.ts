// The state that a restore is about to replace: locks it, and reads what must survive the restore.
import { existsSync } from 'node:fs';
import { hostname } from 'node:os';
import type { Config } from '../../src/config/load.ts';
import type { Key } from '../../src/config/schema.ts';
import type { KeyRecords } from '../../src/monitor/verdict.ts';
import { text } from '../../src/store/database.ts';
import { hasReason, StoreError, unlessBroken } from '../../src/store/faults.ts';
import { Store } from '../../src/store/store.ts';
import type { CardRecord, KeyIdentity, Succession } from '../../src/store/values.ts';
import { systemClock } from '../../src/util/clock.ts';
import { Failure, unlessFailure } from '../../src/util/errors.ts';
import { readMain, stateDirOf } from '../edit/edit.ts';
import type { Backup } from './archive.ts';
import { type Holds, readHolds } from './holds.ts';
import { keyRecordsOf } from './keys.ts';
import { continues } from './state.ts';

/** What one state folder hands on to the restored state. */
export interface Surviving {
  dir: string;
  holds: Holds;
  usedCodes: Map<string, number>;
  cards: Map<string, CardRecord>;
  successions: Map<string, Succession>;
  keyRecords: KeyRecords;
}

/** If the entry after `seq` is that of a restore, the time of the backup that was restored. */
function restoredAfter({ db }: Store, seq: number): string | undefined {
  return unlessBroken(() => {
    const [row] = db.query<{ entry: string }>(`SELECT ${text('entry')} FROM audit WHERE seq = ?`, seq + 1);
    return row && db.parse<{ backup_time?: string }>(row.entry).backup_time;
  });
}

export class CurrentState {
  /** The state folder of the current config, and then that of the restored config if it is another. */
  private readonly stores: Store[];
  private readonly keys = new Map<string, Key>();

  constructor({ file, stateDir }: Config) {
    const main = unlessFailure(() => readMain(file));
    for (const [id, key] of main?.keys ?? []) this.keys.set(id, { ...key, id, backends: [] });
    const currentDir = main && main.keys.size > 0 ? stateDirOf(file, main) : stateDir;
    this.stores = [...new Set([currentDir, stateDir])].map((dir) => new Store(dir, systemClock));
  }

  /**
   * Keeps daemons and other commands from changing the state until `close`. Call it before any read, and again with
   * `evenIfEmpty` before writing, so that a refused restore leaves no lock file in a new folder.
   */
  lock({ evenIfEmpty = false } = {}): void {
    for (const { db } of this.stores) {
      if (db.isWriter || !existsSync(evenIfEmpty ? db.dir : db.file)) continue;
      const inUse = new Failure(`${db.file} is in use. Stop the daemon, then restore.`, { code: 'conflict' });
      try {
        db.keepLock();
      } catch (error) {
        throw hasReason(error, 'in_use') ? inUse : error;
      }
      // A daemon of release 1.0 takes no lock.
      if (db.isOpenElsewhere()) throw inUse;
    }
  }

  /** The store in the restored config's state folder. */
  get target(): Store {
    return this.stores.at(-1) as Store;
  }

  /** Whether this state is a later version of the backup's. It is not on a new host, or after the state was lost. */
  continues({ head, origin, created, host }: Backup): boolean {
    const [store] = this.existing();
    if (!store) return false;
    const id = head ?? origin?.record;
    // A backup from before the first start has no state to compare.
    if (id === undefined) return host === hostname();
    const restored = restoredAfter(store, Number.parseInt(id, 10) || 0);
    if (restored === created) return true;
    // A standby host that was restored from an earlier backup can have the same head, and yet an older config.
    if (restored !== undefined && restored < created) return false;
    return continues(store, id) ?? host === hostname();
  }

  /** The keys as the daemon last had them, if the state says. */
  knownKeys(): Map<string, KeyIdentity> | undefined {
    const known = unlessBroken(() => this.existing()[0]?.table('keys').get('known'));
    return known && new Map(known);
  }

  /** `earliestRun` is the running time to assume if the clock cannot be read. Warns of what cannot be read. */
  readSurviving(earliestRun: number): Surviving[] {
    return this.existing().map((store) => this.read(store, earliestRun));
  }

  /** Closes the files so that they can be replaced, and keeps the locks. */
  disconnect(): void {
    for (const { db } of this.stores) db.disconnect();
  }

  close(): void {
    for (const store of this.stores) store.close();
  }

  private existing(): Store[] {
    return this.stores.filter(({ db }) => existsSync(db.file));
  }

  private read(store: Store, earliestRun: number): Surviving {
    const { dir, file } = store.db;
    let complete = true;
    const attempt = <T>(read: () => T): T | undefined => {
      try {
        return read();
      } catch (error) {
        if (!(error instanceof StoreError)) throw error;
        // Other errors, such as a full disk, can be fixed, and the data is then readable again.
        if (error.reason !== 'damaged' && error.reason !== 'newer_format') {
          const advice = 'To continue without its pauses, denials and freezes, move it away.';
          throw new Failure(`${error.message}\nNothing was restored. ${advice}`, { code: 'state_error' });
        }
        complete = false;
        return undefined;
      }
    };
    const holds = readHolds(store, { keys: this.keys, earliestRun, attempt });
    const usedCodes = attempt(() => store.table('code').all()) ?? new Map<string, number>();
    if (!complete) {
      console.error(`Not all of ${file} can be read. Set again any later pause, denial or freeze that is not listed.`);
    }
    const [cards, successions] = [store.bestEffort('card').all(), store.bestEffort('succession').all()];
    return { dir, holds, usedCodes, cards, successions, keyRecords: keyRecordsOf(store) };
  }
}
