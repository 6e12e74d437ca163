// Taking a copy of the state, and making the one in a backup ready to be put in place.
import { existsSync, lstatSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { type AuditRow, formatHead } from '../../src/store/audit.ts';
import { DATABASE_FILE, text } from '../../src/store/database.ts';
import { damaged, isDamaged, isFull, unlessBroken } from '../../src/store/faults.ts';
import { Store } from '../../src/store/store.ts';
import { systemClock } from '../../src/util/clock.ts';
import { Failure } from '../../src/util/errors.ts';
import { inheritOwner } from '../../src/util/files.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { verifyRecord } from '../audit/verify.ts';
import { stageFile } from '../edit/write.ts';
import type { Backup } from './archive.ts';
import type { Chunks } from './encryption.ts';
import type { Staging, Swap } from './staging.ts';

/** A broken chain stops neither a backup nor a restore: it is evidence, and the keys matter more. */
function inspect(store: Store): string | undefined {
  store.db.checkIntegrity();
  const { head, problem } = verifyRecord(store);
  if (problem) console.error(`The record in the backup is not intact. ${problem.message}`);
  return head;
}

/** Under sudo the folder is the service's, so that the daemon can sweep it away. */
async function scratchStore(staging: Staging, stateDir: string): Promise<Store> {
  const folder = await staging.folderIn(stateDir);
  inheritOwner(folder);
  inheritOwner(join(folder, 'daemon.lock'));
  return new Store(folder, systemClock);
}

/** As of one moment, while the daemon goes on. */
export async function copyState({ db }: Store, staging: Staging): Promise<{ file: string; head?: string }> {
  const copy = await scratchStore(staging, db.dir);
  try {
    db.query('VACUUM INTO ?', copy.db.file);
    if (copy.db.query('SELECT 1 FROM state WHERE NOT json_valid(value)').length > 0) throw damaged(db.file);
    return { file: copy.db.file, head: inspect(copy) };
  } catch (error) {
    throw isDamaged(error) ? damaged(db.file) : error;
  } finally {
    copy.close();
  }
}

/** Names a state, so that `continues` knows it again: by the head of its record, or failing that by its file. */
export function markOf({ db }: Store, head?: string): string | undefined {
  if (head || !existsSync(db.file)) return head;
  const { ino, birthtimeNs } = statSync(db.file, { bigint: true });
  return `file ${sha256(`${ino} ${birthtimeNs}`).slice(0, 32)}`;
}

/** Whether this is the state of that mark, or a later one of the same record. Undefined if it cannot be read. */
export function continues(store: Store, mark: string): boolean | undefined {
  if (!existsSync(store.db.file)) return false;
  if (mark.startsWith('file ')) return mark === markOf(store);
  const sql = `SELECT seq, ${text('hash')} FROM audit WHERE seq = ?`;
  const rows = unlessBroken(() => store.db.query<AuditRow>(sql, Number.parseInt(mark, 10) || 0));
  return rows?.some((row) => formatHead({ ...row, hash: `${row.hash}` }) === mark);
}

/** The database and its log, of those that exist. */
export function stateFiles(dir: string): string[] {
  const all = ['', '-wal', '-shm'].map((suffix) => join(dir, DATABASE_FILE + suffix));
  return all.filter((file) => lstatSync(file, { throwIfNoEntry: false }));
}

/** The usual advice for a fault of the database does not fit a copy. */
export function onCopy<T>({ db }: Store, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (isDamaged(error)) throw new Failure('The state in the backup is damaged. Nothing was restored.');
    throw isFull(error) ? new Failure(`${dirname(db.dir)} cannot be written: the disk is full.`) : error;
  }
}

/** Writes the backup's state into a scratch folder, and checks it. Without `stateDir`, that is in the temporary folder. */
export async function unpackState(
  state: Chunks,
  { head }: Backup,
  staging: Staging,
  stateDir?: string,
): Promise<Store> {
  const copy = stateDir
    ? await scratchStore(staging, stateDir)
    : new Store(await staging.folderIn(tmpdir()), systemClock);
  await stageFile(copy.db.file, join(stateDir ?? tmpdir(), DATABASE_FILE), state, { mode: 0o600 });
  onCopy(copy, () => {
    if (inspect(copy) !== head) throw damaged(copy.db.file);
  });
  return copy;
}

/**
 * The swaps that put the prepared state in place, and keep the present one as state.db plus `aside`. That one has been
 * closed, so its log is empty unless it is damaged.
 */
export function stateSwaps({ db }: Store, stateDir: string, aside: string): Swap[] {
  const file = join(stateDir, DATABASE_FILE);
  const hasLog = Boolean(lstatSync(`${file}-wal`, { throwIfNoEntry: false })?.size);
  if (!hasLog) rmSync(`${file}-wal`, { force: true });
  rmSync(`${file}-shm`, { force: true });
  const log = hasLog ? [{ from: `${file}-wal`, to: `${file}${aside}-wal` }] : [];
  return [...log, { from: db.file, to: file, keepAs: stateFiles(stateDir).includes(file) ? file + aside : undefined }];
}
