import { closeSync, constants, fstatSync, lchownSync, openSync, readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf, Failure, messageOf } from './errors.ts';

/** The most that a config, secret or key file may hold. */
export const MAX_FILE_BYTES = 1024 * 1024;

const REASONS: Record<string, string> = {
  ENOENT: 'does not exist',
  ENOTDIR: 'does not exist',
  EACCES: 'cannot be opened by this user: check its owner and mode, and those of its folder',
};

/** Reads a regular file of at most 1 MiB. A pipe or a device is refused without waiting for it. */
export function readSmallFile(path: string): Buffer {
  let fd: number | undefined;
  try {
    fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const stats = fstatSync(fd);
    if (!stats.isFile()) throw new Failure(`${path} is not a regular file`);
    if (stats.size > MAX_FILE_BYTES) throw new Failure(`${path} is larger than 1 MiB`);
    return readFileSync(fd);
  } catch (error) {
    if (error instanceof Failure) throw error;
    throw new Failure(`${path} ${REASONS[codeOf(error) ?? ''] ?? `cannot be read (${messageOf(error)})`}`);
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
