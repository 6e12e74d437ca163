// Loads libsql, the SQLite library, on first use.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type Libsql from 'libsql';
import type AsyncLibsql from 'libsql/promise';
import { StoreError } from './faults.ts';

export type Sqlite = Libsql.Database;
export type Statement = Libsql.Statement;

const load = createRequire(import.meta.url);
let missingFeatures: string | undefined;

/**
 * Names what an x86 CPU lacks if libsql cannot run on it, and is empty otherwise. libsql is built for SSE4.2 and AES,
 * but uses AES only for encrypted databases, so a CPU that lacks just that is fine.
 */
export function missingCpuFeatures(cpuinfo: string): string {
  const flags = /^flags\s*:(.*)$/m.exec(cpuinfo)?.[1]?.split(' ');
  if (!flags || flags.includes('sse4_2')) return '';
  return flags.includes('aes') ? 'SSE4.2' : 'SSE4.2 and AES';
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
  if (!missingFeatures) return;
  throw new StoreError(
    'unsupported_cpu',
    `This CPU lacks ${missingFeatures}, so the database library cannot run. In a virtual machine, set the CPU type to "host" or x86-64-v2, and start the machine again.`,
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
