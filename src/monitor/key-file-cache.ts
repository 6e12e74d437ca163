// Remembers the result of reading each key file, so that a status or a metrics scrape costs one stat call a key.
// It holds digests and errors, never contents. A release does not use it.
import { type BigIntStats, statSync } from 'node:fs';
import type { Key } from '../config/schema.ts';
import { checkKeyBytes, readKeyBytes } from '../keys/file.ts';
import { Failure } from '../util/errors.ts';
import { sha256 } from '../util/sha256.ts';
import { SECOND } from '../util/time.ts';

const SMALL_FILE_BYTES = 64 * 1024;

/** The digest of a key's file, or why a release could not use the file. */
export type KeyFileResult = { sha256: string; error?: undefined } | { error: string };

/** By the file's path, and the options that its contents are checked against. */
const cache = new Map<string, { version: string; small: boolean; result: KeyFileResult }>();

/** `read` returns the file's bytes or throws a Failure. Nothing is cached. */
export function checkKeyFile(key: Key, read: () => Buffer): KeyFileResult {
  try {
    return { sha256: sha256(checkKeyBytes(key, read())) };
  } catch (error) {
    if (error instanceof Failure) return { error: error.message };
    throw error;
  }
}

/** Changes when the file is written or replaced, or gets another owner or mode. No program can set ctime back. */
function versionOf({ dev, ino, size, mtimeNs, ctimeNs }: BigIntStats): string {
  return [dev, ino, size, mtimeNs, ctimeNs].join();
}

/** A second write within one tick of the file system's clock would leave the times as they are. */
function changedJustNow({ ctimeMs, ctimeNs }: BigIntStats): boolean {
  const hasWholeSeconds = ctimeNs % 1_000_000_000n === 0n;
  return Math.abs(Date.now() - Number(ctimeMs)) < (hasWholeSeconds ? 2 * SECOND : 20);
}

function stat(file: string): BigIntStats | undefined {
  try {
    return statSync(file, { bigint: true });
  } catch {
    return undefined;
  }
}

/** Reads the key's file, unless it has not changed since it was last read. */
export function cachedKeyFile(key: Key): KeyFileResult {
  const name = JSON.stringify([key.file, key.sha256, key.sealed]);
  const stats = stat(key.file);
  const entry = cache.get(name);
  if (stats && entry?.version === versionOf(stats)) return entry.result;

  cache.delete(name);
  const cacheable = stats && !changedJustNow(stats);
  // An error in reading, such as too many open files, can pass without a change to the file, so it is not cached.
  let wasRead = false;
  const result = checkKeyFile(key, () => {
    const bytes = readKeyBytes(key.file);
    wasRead = true;
    return bytes;
  });
  if (cacheable && wasRead)
    cache.set(name, { version: versionOf(stats), small: stats.size <= SMALL_FILE_BYTES, result });
  return result;
}

/** Has these files read again at their next use. Only reading shows damage by a failing disk. */
export function forgetKeyFiles(which: 'small' | 'all'): void {
  for (const [name, { small }] of cache) if (small || which === 'all') cache.delete(name);
}
