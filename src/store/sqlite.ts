// Loads libsql, the SQLite library, on first use.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type Libsql from 'libsql';
import type AsyncLibsql from 'libsql/promise';
import { StoreError } from './faults.ts';

export type Sqlite = Libsql.Database;
export type Statement = Libsql.Statement;

/** libsql's x86-64 binary uses these without asking the CPU first. The keys are their names in /proc/cpuinfo. */
const REQUIRED_FEATURES = { sse4_2: 'SSE4.2', aes: 'AES' };

const load = createRequire(import.meta.url);
let missingFeatures: string[] | undefined;

/** The CPU features that libsql needs and that `cpuinfo` does not list. Empty if it has no list of x86 flags. */
export function missingCpuFeatures(cpuinfo: string): string[] {
  const flags = /^flags\s*:(.*)$/m.exec(cpuinfo)?.[1]?.split(' ');
  if (!flags) return [];
  return Object.entries(REQUIRED_FEATURES).flatMap(([flag, name]) => (flags.includes(flag) ? [] : [name]));
}

function readCpuinfo(): string {
  try {
    return readFileSync('/proc/cpuinfo', 'utf8');
  } catch {
    return '';
  }
}

/** Without this check, the process would die of an illegal instruction and print nothing. */
function requireCpuFeatures(): void {
  missingFeatures ??= missingCpuFeatures(readCpuinfo());
  if (missingFeatures.length === 0) return;
  throw new StoreError(
    'unsupported_cpu',
    `This CPU lacks ${missingFeatures.join(' and ')}, which the database library needs. In a virtual machine, set the CPU type to "host" or to x86-64-v2-AES, and start the machine again.`,
  );
}

/** libsql ignores its `readonly` option, but SQLite honours the mode in a URI. */
export function readOnlyUri(file: string): string {
  return `${pathToFileURL(file).href}?mode=ro`;
}

/** `location` is a path, a URI or `:memory:`. */
export function openSqlite(location: string): Sqlite {
  requireCpuFeatures();
  return new (load('libsql') as typeof Libsql)(location);
}

/** Opens a connection whose `exec` runs on a background thread. */
export function openAsyncSqlite(location: string): AsyncLibsql {
  requireCpuFeatures();
  return new (load('libsql/promise') as typeof AsyncLibsql)(location, {});
}
