// Database errors. Code branches on the reason, and the message tells the operator what to do.
import { codeOf, Failure, messageOf } from '../util/errors.ts';
import { oneLine } from '../util/text.ts';

export type StoreErrorReason =
  | 'disk_full'
  | 'damaged'
  /** Another program has a transaction open. */
  | 'busy'
  | 'permissions'
  /** Another process holds the state lock. */
  | 'in_use'
  | 'replaced'
  | 'newer_format'
  | 'unsupported_cpu'
  | 'other';

/** The database cannot be used. */
export class StoreError extends Failure {
  constructor(
    readonly reason: StoreErrorReason,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, { ...options, code: 'state_error' });
  }
}

/** Our statements are fixed, so the generic SQLITE_ERROR means that a table or column is not what it should be. */
const REASONS_BY_CODE = [
  [/^(SQLITE_FULL|SQLITE_IOERR_(WRITE|SHMSIZE|FSYNC)|ENOSPC|EDQUOT)/, 'disk_full'],
  [/^SQLITE_(CORRUPT|NOTADB|ERROR)/, 'damaged'],
  [/^SQLITE_(BUSY|LOCKED)/, 'busy'],
  [/^(SQLITE_(READONLY|CANTOPEN)|EACCES|EPERM|EROFS)/, 'permissions'],
] as const;

const ADVICE = {
  disk_full: 'cannot be written: the disk is full or failing. Free some space.',
  damaged:
    'is damaged. Stop the daemon. Then restore a backup with "emergency-access restore --state-only --force FILE", or ' +
    'move state.db, state.db-wal and state.db-shm to another folder to start with an empty database. Keys and config are not affected.',
  busy: 'is locked by another program. End that program.',
  permissions: 'cannot be written: check the owner and mode of the file and its folder.',
  replaced: 'was removed or replaced while in use. Restart the daemon.',
};

export function storeError(reason: keyof typeof ADVICE, file: string, cause?: unknown): StoreError {
  return new StoreError(reason, `${file} ${ADVICE[reason]}`, { cause });
}

/** Turns an error of SQLite or of the file system into a StoreError. */
export function toStoreError(file: string, error: unknown): StoreError {
  if (error instanceof StoreError) return error;
  const reason = REASONS_BY_CODE.find(([pattern]) => pattern.test(codeOf(error) ?? ''))?.[1];
  if (reason) return storeError(reason, file, error);
  return new StoreError('other', `${file} cannot be used (${oneLine(messageOf(error))}).`, { cause: error });
}

export function hasReason(error: unknown, reason: StoreErrorReason): boolean {
  return error instanceof StoreError && error.reason === reason;
}

export function isDamaged(error: unknown): boolean {
  return hasReason(error, 'damaged');
}

/** Runs `work`, and returns undefined if the database cannot be used. The self-check reports why. */
export function unlessBroken<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof StoreError) return undefined;
    throw error;
  }
}
