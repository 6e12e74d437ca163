// The control socket: where it is, and what is said on it. A connection has three lines of JSON: the daemon's
// greeting, one call and its answer. A call is sent only after the greeting, so a daemon that hangs and wakes up later
// finds no old order waiting.
import { closeSync, openSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { RUNTIME_DIR } from '../config/paths.ts';
import { realPath } from '../util/files.ts';
import type { RefusalCode } from '../util/refusal.ts';
import { sha256 } from '../util/sha256.ts';

const LONGEST_ADDRESS = 100;

export interface Greeting {
  /** The main config, as the daemon was given it. */
  config: string;
}

export interface Call {
  command: string;
  args: unknown[];
}

/** An error with a `code` is a Refusal, and one without is a Failure. */
export type Answer = { result?: unknown } | { error: string; code?: RefusalCode };

/** Where anybody can make a file, anybody could pose as the daemon. */
function isGuarded(folder: string): boolean {
  try {
    return (statSync(folder).mode & 0o002) === 0;
  } catch {
    return false;
  }
}

/** The places for a config's socket, best first. They follow from its path, so the file need not be readable. */
export function socketPaths(configFile: string, stateDir: string): string[] {
  const real = realPath(configFile);
  const name = `.control-${sha256(real).slice(0, 12)}.sock`;
  return [RUNTIME_DIR, dirname(real), stateDir].filter(isGuarded).map((folder) => join(folder, name));
}

/** An address for the path that fits a socket's 107 bytes. It is good until `release`. */
export function socketAddress(path: string): { address: string; release(): void } {
  if (Buffer.byteLength(path) <= LONGEST_ADDRESS) return { address: path, release: () => {} };
  const folder = openSync(dirname(path), 'r');
  return { address: `/proc/self/fd/${folder}/${basename(path)}`, release: () => closeSync(folder) };
}
