// Atomic file writes: after a crash or a power cut, a file is either complete or unchanged.
import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { codeOf, Failure, messageOf } from '../../src/util/errors.ts';
import { inheritOwner } from '../../src/util/files.ts';
import { type Access, isShared, setAccess, tryCall } from './file-access.ts';

const DENIED = 'this user may not write there. Try sudo';
const REASONS: Record<string, string> = {
  EACCES: DENIED,
  EPERM: DENIED,
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'a part of its path is not a folder',
  EISDIR: 'it is a folder',
  EEXIST: 'it exists already, and is left as it is',
};

export function cannotWrite(path: string, error: unknown): Failure {
  return new Failure(`${path} cannot be written: ${REASONS[codeOf(error) ?? ''] ?? messageOf(error)}.`, {
    cause: error,
    code: codeOf(error) === 'EEXIST' ? 'already_exists' : 'file_error',
  });
}

/** Makes a new name in the folder durable. Some network shares cannot, which is an error only with `strict`. */
export function syncFolder(folder: string, strict = false): void {
  const sync = (): void => {
    const fd = fs.openSync(folder, 'r');
    try {
      fs.fsyncSync(fd);
    } finally {
      fs.closeSync(fd);
    }
  };
  tryCall(sync, strict);
}

/** Writes a temporary file beside `path`. `place` then moves it there. */
function write(path: string, data: string | Uint8Array, place: (temporary: string) => void, access: Access): void {
  const temporary = join(dirname(path), `.${basename(path).slice(0, 64)}.${randomBytes(6).toString('hex')}.tmp`);
  let fd: number | undefined;
  try {
    fd = fs.openSync(temporary, 'wx', 0o600);
    setAccess(fd, path, access);
    fs.writeFileSync(fd, data);
    fs.fsyncSync(fd);
    place(temporary);
    syncFolder(dirname(path));
  } catch (error) {
    throw cannotWrite(path, error);
  } finally {
    if (fd !== undefined) {
      fs.closeSync(fd);
      fs.rmSync(temporary, { force: true });
    }
  }
}

/** Writes `temporary`, for the caller to move to `path` or to remove. A Failure of `chunks` is passed on as it is. */
export async function stageFile(
  temporary: string,
  path: string,
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  access: Access = {},
): Promise<void> {
  let fd: number | undefined;
  try {
    fd = fs.openSync(temporary, 'wx', 0o600);
    setAccess(fd, path, access);
    for await (const chunk of chunks) fs.writeFileSync(fd, chunk);
    fs.fsyncSync(fd);
  } catch (error) {
    throw error instanceof Failure ? error : cannotWrite(path, error);
  } finally {
    if (fd !== undefined) fs.closeSync(fd);
  }
}

/** Gives the file `temporary` the name `path`. Fails where anything has that name already. */
export function placeNew(temporary: string, path: string): void {
  try {
    fs.linkSync(temporary, path);
  } catch (error) {
    if (codeOf(error) === 'EEXIST') throw error;
    // No hard links here, as on a USB stick: take the name first.
    fs.closeSync(fs.openSync(path, 'wx', 0o600));
    fs.renameSync(temporary, path);
  }
}

/** Fails where anything has that name already. */
export function createFile(path: string, data: string | Uint8Array, access: Access = {}): void {
  write(path, data, (temporary) => placeNew(temporary, path), access);
}

/** Creates the file or replaces it, keeping its owner and mode unless told others. A symbolic link stays one. */
export function replaceFile(path: string, data: string | Uint8Array, access: Access = {}): void {
  const old = fs.statSync(path, { throwIfNoEntry: false });
  if (old && !old.isFile())
    throw new Failure(`${path} cannot be written: it is not a regular file.`, { code: 'file_error' });
  const target = old ? fs.realpathSync(path) : path;
  const kept = { mode: access.mode ?? (old && old.mode & 0o777), owner: access.owner ?? old };
  write(target, data, (temporary) => fs.renameSync(temporary, target), kept);
}

/** Makes the folder and any missing above it, owned as new files are. */
export function makeFolder(path: string): void {
  if (fs.existsSync(path)) return;
  makeFolder(dirname(path));
  try {
    fs.mkdirSync(path, { mode: 0o700 });
    tryCall(() => inheritOwner(path));
    const forGroup = isShared(dirname(path)) && fs.statSync(path).gid === fs.statSync(dirname(path)).gid;
    if (forGroup) tryCall(() => fs.chmodSync(path, 0o750));
    syncFolder(dirname(path));
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw cannotWrite(path, error);
  }
}
