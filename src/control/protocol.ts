// The location and protocol of the control socket. A connection carries three lines of JSON: the daemon's greeting, one
// call and its answer. The client sends its call only after the greeting, so a daemon that hangs and recovers later
// cannot act on a call that the client has given up on.
import { closeSync, openSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { RUNTIME_DIR } from '../config/paths.ts';
import type { FailureCode } from '../util/errors.ts';
import { realPath } from '../util/files.ts';
import type { RefusalCode } from '../util/refusal.ts';
import { sha256 } from '../util/sha256.ts';

const MAX_ADDRESS_BYTES = 100;

export interface Greeting {
  /** The path of the main config, as the daemon was given it. */
  config: string;
}

export interface Call {
  command: string;
  args: unknown[];
}

/** An error with a `code` is a Refusal, and one without is a Failure. */
export type Answer = { result?: unknown } | { error: string; code?: RefusalCode; failureCode?: FailureCode };

/** In a folder that anybody can write to, anybody could pose as the daemon. */
function isSafeFolder(folder: string): boolean {
  try {
    return (statSync(folder).mode & 0o002) === 0;
  } catch {
    return false;
  }
}

/** The possible paths of a config's socket, best first. They depend on its path, so the file need not be readable. */
export function socketPaths(configFile: string, stateDir: string): string[] {
  const real = realPath(configFile);
  const name = `.control-${sha256(real).slice(0, 12)}.sock`;
  return [RUNTIME_DIR, dirname(real), stateDir].filter(isSafeFolder).map((folder) => join(folder, name));
}

/** A socket address holds only 107 bytes, so a longer path is reached through /proc. Call `release` when done. */
export function socketAddress(path: string): { address: string; release(): void } {
  if (Buffer.byteLength(path) <= MAX_ADDRESS_BYTES) return { address: path, release: () => {} };
  const folder = openSync(dirname(path), 'r');
  return { address: `/proc/self/fd/${folder}/${basename(path)}`, release: () => closeSync(folder) };
}
