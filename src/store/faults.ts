// What can be wrong with the database, in words that name the way out.
import { codeOf, Failure, messageOf } from '../util/errors.ts';
import { oneLine } from '../util/text.ts';

/** The database cannot be used. The message says why, and the way out. */
export class StoreError extends Failure {}

const FULL = /^(SQLITE_FULL|SQLITE_IOERR_(WRITE|SHMSIZE|FSYNC)|ENOSPC|EDQUOT)/;
const LOCKED = /^SQLITE_(BUSY|LOCKED)/;
const NO_ROOM = 'cannot be written: the disk is full or failing. Free some space';
const DAMAGED =
  'is damaged. Stop the daemon. Then restore a backup with "emergency-access restore --state-only --force FILE", or ' +
  'move state.db, state.db-wal and state.db-shm to another folder to begin a new record; keys and config are not affected';
const EXPLANATIONS: [RegExp, string][] = [
  [FULL, NO_ROOM],
  [/^SQLITE_(CORRUPT|NOTADB)|malformed|not a database|no such (table|column)|no column named|file format/, DAMAGED],
  [LOCKED, 'is locked by another program. End that program'],
  [
    /^(SQLITE_(READONLY|CANTOPEN)|EACCES|EPERM|EROFS)/,
    'cannot be written: check the owner and mode of it and its folder',
  ],
];

export function damaged(file: string): StoreError {
  return new StoreError(`${file} ${DAMAGED}.`);
}

export function noRoom(file: string): StoreError {
  return new StoreError(`${file} ${NO_ROOM}.`);
}

export function explain(file: string, error: unknown): StoreError {
  if (error instanceof StoreError) return error;
  const known = EXPLANATIONS.find(([signs]) => signs.test(`${codeOf(error)} ${messageOf(error)}`))?.[1];
  return new StoreError(`${file} ${known ?? `cannot be used (${oneLine(messageOf(error))})`}.`, { cause: error });
}

export function isDamaged(error: unknown): boolean {
  return error instanceof StoreError && error.message.includes(DAMAGED);
}

export function isFull(error: unknown): boolean {
  return error instanceof StoreError && FULL.test(codeOf(error.cause) ?? '');
}

export function isLocked(error: unknown): boolean {
  return error instanceof StoreError && LOCKED.test(codeOf(error.cause) ?? '');
}

/** Undefined where the database cannot be used. For work that can do without: the self-check reports the fault. */
export function unlessBroken<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof StoreError) return undefined;
    throw error;
  }
}
