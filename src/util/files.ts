import { closeSync, constants, fstatSync, lchownSync, openSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { codeOf, Failure, messageOf } from './errors.ts';

export const MIB = 1024 * 1024;
/** The size limit of a config or secret file. */
export const MAX_FILE_BYTES = MIB;

export class FileTooLarge extends Failure {}

const REASONS: Record<string, string> = {
  ENOENT: 'does not exist',
  ENOTDIR: 'does not exist',
  EACCES: 'cannot be opened by this user: check its owner and mode, and those of its folder',
};

/** Reads a regular file of at most `limit` bytes. A pipe or a device is refused without waiting for it. */
export function readSmallFile(path: string, limit = MAX_FILE_BYTES): Buffer {
  let fd: number | undefined;
  try {
    fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const stats = fstatSync(fd);
    if (!stats.isFile()) throw new Failure(`${path} is not a regular file`, { code: 'file_error' });
    if (stats.size > limit) throw new FileTooLarge(`${path} is larger than ${Math.floor(limit / MIB)} MiB`);
    return readFileSync(fd);
  } catch (error) {
    if (error instanceof Failure) throw error;
    throw new Failure(`${path} ${REASONS[codeOf(error) ?? ''] ?? `cannot be read (${messageOf(error)})`}`, {
      code: 'file_error',
    });
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** Under sudo, gives a new file or folder to the owner of the folder that it is in. */
export function inheritOwner(path: string): void {
  if (process.getuid?.() !== 0) return;
  const { uid, gid } = statSync(dirname(path));
  lchownSync(path, uid, gid);
}

/** Resolves symbolic links in a path that need not exist. */
export function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path === dirname(path) ? path : join(realPath(dirname(path)), basename(path));
  }
}
