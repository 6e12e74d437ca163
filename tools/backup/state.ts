// Copies the state for a backup, and unpacks a backup's state for a restore.
import { existsSync, lstatSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type AuditRow, formatHead } from '../../src/store/audit.ts';
import { hasWriteAheadLog } from '../../src/store/connection.ts';
import { DATABASE_FILE, text } from '../../src/store/database.ts';
import { hasReason, isDamaged, storeError, unlessBroken } from '../../src/store/faults.ts';
import { checkIntegrity } from '../../src/store/integrity.ts';
import { Store } from '../../src/store/store.ts';
import { systemClock } from '../../src/util/clock.ts';
import { Failure } from '../../src/util/errors.ts';
import { inheritOwner } from '../../src/util/files.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { verifyAuditLog } from '../audit/verify.ts';
import { tryCall } from '../edit/file-access.ts';
import { makeFolder, stageFile } from '../edit/write.ts';
import type { Backup } from './archive.ts';
import type { Chunks } from './encryption.ts';
import type { Staging, Swap } from './staging.ts';

/** Returns the head of the audit log. A broken chain is evidence, so it is reported but stops nothing. */
async function verifyCopy(copy: Store): Promise<string | undefined> {
  await checkIntegrity(copy.db);
  const { head, problem } = verifyAuditLog(copy);
  if (problem) console.error(`The audit log in the backup is not intact. ${problem.message}`);
  return head;
}

/** An empty state folder inside a scratch folder. Under sudo it belongs to the service, so the daemon can remove it. */
async function scratchStore(staging: Staging, parent: string): Promise<Store> {
  const scratch = await staging.folderIn(parent);
  const dir = join(scratch, 'state');
  for (const path of [scratch, join(scratch, 'daemon.lock')]) if (existsSync(path)) tryCall(() => inheritOwner(path));
  makeFolder(dir);
  return new Store(dir, systemClock);
}

/** Takes a consistent copy of the database while the daemon keeps running. */
export async function copyState({ db }: Store, staging: Staging): Promise<{ file: string; head?: string }> {
  const copy = await scratchStore(staging, db.dir);
  try {
    db.query('VACUUM INTO ?', copy.db.file);
    copy.checkValues();
    return { file: copy.db.file, head: await verifyCopy(copy) };
  } catch (error) {
    throw isDamaged(error) ? storeError('damaged', db.file) : error;
  } finally {
    copy.close();
  }
}

/** Identifies a state by the head of its audit log, or by its file while that log is empty. */
export function stateId({ db }: Store, head?: string): string | undefined {
  if (head || !existsSync(db.file)) return head;
  const { ino, birthtimeNs } = statSync(db.file, { bigint: true });
  return `file ${sha256(`${ino} ${birthtimeNs}`).slice(0, 32)}`;
}

/** Whether this is the state with that id, or a later version of it. Undefined if the audit log cannot be read. */
export function continues(store: Store, id: string): boolean | undefined {
  if (!existsSync(store.db.file)) return false;
  if (id.startsWith('file ')) return id === stateId(store);
  const sql = `SELECT seq, ${text('hash')} FROM audit WHERE seq = ?`;
  const rows = unlessBroken(() => store.db.query<AuditRow>(sql, Number.parseInt(id, 10) || 0));
  return rows?.some((row) => formatHead({ ...row, hash: `${row.hash}` }) === id);
}

/** The files of the database that exist. */
export function stateFiles(dir: string): string[] {
  const all = ['', '-wal', '-shm'].map((suffix) => join(dir, DATABASE_FILE + suffix));
  return all.filter((file) => lstatSync(file, { throwIfNoEntry: false }));
}

/** Rewords an error of the unpacked copy, since the usual advice is about the live database. */
export function explainCopyError(error: unknown, stateDir: string): unknown {
  if (isDamaged(error)) {
    return new Failure('The state in the backup is damaged. Nothing was restored.', { code: 'verification_failed' });
  }
  if (!hasReason(error, 'disk_full')) return error;
  return new Failure(`${stateDir} cannot be written: the disk is full.`, { code: 'file_error' });
}

/** Writes the backup's state into a scratch folder and verifies it. A dry run has no `stateDir`, and uses $TMPDIR. */
export async function unpackState(
  state: Chunks,
  { head }: Backup,
  staging: Staging,
  stateDir?: string,
): Promise<Store> {
  const parent = stateDir ?? tmpdir();
  const copy = await scratchStore(staging, parent);
  await stageFile(copy.db.file, join(parent, DATABASE_FILE), state, { mode: 0o600, strict: stateDir !== undefined });
  try {
    if ((await verifyCopy(copy)) !== head) throw storeError('damaged', copy.db.file);
  } catch (error) {
    throw explainCopyError(error, parent);
  }
  return copy;
}

/**
 * The swaps that put the prepared state in place, and keep the current one as state.db plus `aside`. The current one
 * has been closed, so its write-ahead log is empty unless it is damaged.
 */
export function stateSwaps({ db }: Store, stateDir: string, aside: string): Swap[] {
  const file = join(stateDir, DATABASE_FILE);
  const hasLog = hasWriteAheadLog(file);
  if (!hasLog) rmSync(`${file}-wal`, { force: true });
  rmSync(`${file}-shm`, { force: true });
  const log = hasLog ? [{ from: `${file}-wal`, to: `${file}${aside}-wal` }] : [];
  const keepAs = stateFiles(stateDir).includes(file) ? file + aside : undefined;
  return [...log, { from: db.file, to: file, keepAs, strict: true }];
}
