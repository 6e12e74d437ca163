// Writes an archive to its place. An earlier archive there is replaced only once the new one is complete.
import { randomBytes } from 'node:crypto';
import { closeSync, openSync, readSync, realpathSync, renameSync, rmSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { isAgeFile } from '../../src/keys/seal.ts';
import { Failure } from '../../src/util/errors.ts';
import { cannotWrite, stageFile, syncFolder } from '../edit/write.ts';
import { PAGE_MARK } from '../recover/embedded-archive.ts';

/** Each post-quantum recipient takes about 1.6 kB of an age header. */
const MAX_HEADER_BYTES = 64 * 1024;
const SIGNALS = ['SIGHUP', 'SIGINT', 'SIGTERM'] as const;

function statOutput(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    throw cannotWrite(path, error);
  }
}

/** True for a recovery page, and for an age file that is encrypted to recipients: a sealed key is not. */
function looksLikeArchive(path: string): boolean {
  const start = Buffer.alloc(MAX_HEADER_BYTES);
  const fd = openSync(path, 'r');
  try {
    readSync(fd, start);
  } finally {
    closeSync(fd);
  }
  if (!isAgeFile(start)) return start.includes(PAGE_MARK);
  // A backup has a stanza with this program's name.
  return !start.includes('\n-> scrypt ') && !start.includes('\n-> emergency-access ');
}

/** Throws a Failure unless `path` is free or holds an earlier archive. With `force`, any regular file may be replaced. */
export function checkOutput(path: string, force: boolean): void {
  const existing = statOutput(path);
  if (!existing) return;
  if (!existing.isFile()) throw new Failure(`${path} is not a regular file. Give --out the name of the archive.`);
  if (force || existing.size === 0 || looksLikeArchive(path)) return;
  throw new Failure(`${path} exists and is not an archive. Choose another name, or give --force to replace it.`, {
    code: 'already_exists',
  });
}

/** `-` is stdout. A symbolic link stays one. */
export async function writeOutput(path: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
  if (path === '-') return pipeline(chunks, process.stdout, { end: false });
  const existing = statOutput(path);
  const target = existing ? realpathSync(path) : path;
  const temporary = join(dirname(target), `.${basename(target).slice(0, 64)}.${randomBytes(6).toString('hex')}.tmp`);
  const removeAndStop = (signal: NodeJS.Signals): void => {
    rmSync(temporary, { force: true });
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, removeAndStop);
  try {
    // It is encrypted, and is meant for a folder that others read.
    await stageFile(temporary, target, chunks, { mode: existing ? existing.mode & 0o777 : 0o644 });
    renameSync(temporary, target);
    syncFolder(dirname(target));
  } finally {
    for (const signal of SIGNALS) process.off(signal, removeAndStop);
    rmSync(temporary, { force: true });
  }
}
