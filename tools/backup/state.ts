// Taking a copy of the state, and putting one back.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Config } from '../../src/config/load.ts';
import { DATABASE_FILE } from '../../src/store/database.ts';
import { damaged, isDamaged } from '../../src/store/faults.ts';
import { Store } from '../../src/store/store.ts';
import { StoredLocks } from '../../src/unlock/stored-locks.ts';
import { systemClock } from '../../src/util/clock.ts';
import { Failure } from '../../src/util/errors.ts';
import { verifyRecord } from '../audit/verify.ts';
import { cannotWrite, createFile, syncFolder } from '../edit/write.ts';
import type { Backup } from './archive.ts';

/** Gives `work` a store in a private folder inside `parent`, which is gone afterwards. */
function withScratch<T>(parent: string, work: (scratch: Store) => T): T {
  let scratch: Store;
  try {
    scratch = new Store(fs.mkdtempSync(join(parent, '.copy-')), systemClock);
  } catch (error) {
    throw cannotWrite(parent, error);
  }
  try {
    return work(scratch);
  } finally {
    scratch.close();
    fs.rmSync(scratch.db.dir, { recursive: true, force: true });
  }
}

/** A broken chain stops neither a backup nor a restore: it is evidence, and the keys matter more. */
function inspect(store: Store): string | undefined {
  store.db.checkIntegrity();
  const { head, problem } = verifyRecord(store);
  if (problem) console.error(`The record in the backup is not intact. ${problem.message}`);
  return head;
}

/** As of one moment, while the daemon goes on. */
export function copyState({ db }: Store): Pick<Backup, 'state' | 'head'> {
  if (!db.exists()) return {};
  return withScratch(db.dir, (copy) => {
    db.query('VACUUM INTO ?', copy.db.file);
    return { state: fs.readFileSync(copy.db.file), head: inspect(copy) };
  });
}

/** The database and its log, of those that exist. The database is first: a log without it is refused at start. */
export function stateFiles(dir: string): string[] {
  const all = ['', '-wal', '-shm'].map((suffix) => join(dir, DATABASE_FILE + suffix));
  return all.filter((file) => fs.lstatSync(file, { throwIfNoEntry: false }));
}

/**
 * Checks the backup's state and closes its locks, in a copy. Then calls `proceed` with a function that puts the copy in
 * place of the present state, which is kept as state.db plus `aside`. A trial uses the temporary folder.
 */
export function withPreparedState(
  { state, head, created, host }: Backup,
  config: Config,
  trial: boolean,
  proceed: (install: (aside: string) => void) => void,
): void {
  if (!state) {
    proceed(() => {});
    return;
  }
  const { stateDir } = config;
  withScratch(trial ? tmpdir() : stateDir, (store) => {
    const { db } = store;
    createFile(db.file, state, { mode: 0o600 });
    try {
      if (inspect(store) !== head) throw damaged(db.file);
    } catch (error) {
      throw isDamaged(error) ? new Failure('The state in the backup is damaged. Nothing was restored.') : error;
    }
    db.transaction(() => {
      store.audit.append({ event: 'restored', backup_time: created, backup_host: host });
      new StoredLocks({ config: () => config, clock: systemClock, store }).afterRestore();
    });
    // Only the file itself is put in place, so nothing may be left in its log.
    if (db.query<{ busy: number }>('PRAGMA wal_checkpoint(TRUNCATE)')[0]?.busy !== 0) {
      throw new Failure(`Another program has opened ${db.file}. Nothing was restored.`);
    }
    proceed((aside) => {
      const { uid, gid } = fs.statSync(stateDir);
      if (process.getuid?.() === 0) fs.chownSync(db.file, uid, gid);
      for (const file of stateFiles(stateDir)) fs.renameSync(file, file.replace(/state\.db(?=[-a-z]*$)/, `$&${aside}`));
      fs.renameSync(db.file, join(stateDir, DATABASE_FILE));
      syncFolder(stateDir);
    });
  });
}
