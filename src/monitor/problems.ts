// What stands in the way of a release, and what soon may. Nothing here uses the network or starts a program.
import { statfsSync, statSync } from 'node:fs';
import type { CommandContext } from '../config/context.ts';
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import { fileError, sha256 } from '../keys/file.ts';
import { retired } from '../keys/retired.ts';
import { isLow } from '../notify/backend.ts';
import type { BackendRecord, Problem } from '../store/values.ts';
import { messageOf } from '../util/errors.ts';
import { readSmallFile } from '../util/files.ts';
import { decodeText } from '../util/text.ts';
import { DAY, formatTime } from '../util/time.ts';
import { troubleOf } from './backend-history.ts';

const EXPIRY_NOTICE = 30 * DAY;
const LOW_DISK_BYTES = 256 * 1024 * 1024;

export const DATABASE = 'database';
export const DUMMY_FILE = 'dummy file';
const backendSubject = (name: string): string => `backend ${name}`;
export const fileSubject = (key: Key): string => `key file ${key.id}`;

export interface Findings {
  problems: Problem[];
  warnings: string[];
  /** The one among the warnings that ends in failed releases if nobody acts. */
  lowDisk?: string;
  /** For each key, whether its file can be read. */
  readable: Map<string, boolean>;
  dummyLength: number;
}

export const CAUSES: Record<Problem['cause'], { words: string; remedy: string }> = {
  login: { words: 'login refused', remedy: 'Put a working token or password in the backends file, and reload.' },
  quota: { words: 'quota', remedy: "Wait for the provider's limit to reset, send it less, or raise the limit." },
  timeout: { words: 'time-out', remedy: "Check the provider's status, and this host's firewall and proxy." },
  connection: { words: 'connection', remedy: "Check the backend's address, and this host's network and DNS." },
  certificate: { words: 'certificate', remedy: "Renew the server's certificate, or correct ca_file, and reload." },
  server: { words: 'server error', remedy: "Check the provider's status, or your own server's log." },
  rejected: { words: 'message refused', remedy: 'Check the recipient and its permissions, and reload.' },
  file: { words: 'file', remedy: 'Restore the file or correct its owner and mode, and reload.' },
  disk: { words: 'disk', remedy: 'Check the free space, owner and mode of the state folder.' },
};

export function describeProblem({ subject, cause, error }: Problem): string {
  return `${subject} (${CAUSES[cause].words}): ${error}`;
}

export function databaseProblem({ config, clock }: CommandContext, error: string): Problem {
  const blocks = [...config().keys.values()].filter((key) => !retired(key, clock.wall())).map(({ id }) => id);
  return { subject: DATABASE, cause: 'disk', error, blocks };
}

/** Only a release can show that a sealed file does not open. It stays so until the file or the password changes. */
export function sealName(key: Key): string {
  return sha256(`${key.sha256} ${key.password_hash}`);
}

export function diskOf(path: string): { path: string; size: number; available: number } | undefined {
  try {
    const { blocks, bavail, bsize } = statfsSync(path);
    return { path, size: blocks * bsize, available: bavail * bsize };
  } catch {
    return undefined;
  }
}

function looseModes({ file, notifications, keys, stateDir }: Config): string[] {
  const paths = new Set([file, notifications.config_path, stateDir, ...[...keys.values()].map((key) => key.file)]);
  return [...paths].flatMap((path) => {
    try {
      const mode = statSync(path).mode & 0o777;
      return mode & 0o026 ? `${path} has mode ${mode.toString(8)}, which is too open. Run chmod g-w,o= on it` : [];
    } catch {
      return [];
    }
  });
}

/** Reads the files now, and takes the backends from the ledger's entries. It does not try the database. */
export function inspect(context: CommandContext, entries: Map<string, BackendRecord>): Findings {
  const config = context.config();
  const now = context.clock.wall();
  const found: Findings = { problems: [], warnings: looseModes(config), readable: new Map(), dummyLength: 0 };
  const { problems, warnings } = found;
  const shut = context.store.bestEffort('watch').get('shut seals') ?? [];

  for (const key of config.keys.values()) {
    const stuck = key.sealed && shut.includes(sealName(key));
    const error = fileError(key) ?? (stuck ? `${key.file} does not open with the key's password` : undefined);
    const why = retired(key, now);
    found.readable.set(key.id, !error);
    if (why) warnings.push(`key ${key.id} ${why}${error ? `, and ${error}` : ''}`);
    else if (error) problems.push({ subject: fileSubject(key), cause: 'file', error, blocks: [key.id] });
    if (!why && key.expires && key.expires - now <= EXPIRY_NOTICE) {
      warnings.push(`key ${key.id} expires at ${formatTime(key.expires)}`);
    }
  }

  for (const name of config.backends.keys()) {
    const entry = entries.get(name);
    const subject = backendSubject(name);
    const trouble = troubleOf(entry);
    if (trouble) {
      const keys = [...config.keys.values()].filter((key) => key.backends.includes(name) && !retired(key, now));
      problems.push({ subject, ...trouble, blocks: keys.map(({ id }) => id) });
    }
    warnings.push(...(entry?.probe?.warnings ?? []).map((warning) => `${subject}: ${warning}`));
    if (entry?.quota && isLow(entry.quota)) {
      const { remaining, limit } = entry.quota;
      warnings.push(`${subject}: its quota is low (${remaining} of ${limit} left), so routine messages are held back`);
    }
  }

  try {
    const bytes = config.files.dummy_file ? readSmallFile(config.files.dummy_file) : Buffer.alloc(0);
    found.dummyLength = [...(decodeText(bytes) ?? bytes.toString()).trim()].length;
  } catch (error) {
    problems.push({ subject: DUMMY_FILE, cause: 'file', error: messageOf(error), blocks: [] });
  }

  const disk = diskOf(config.stateDir);
  if (disk && disk.available < LOW_DISK_BYTES) {
    found.lowDisk = `the disk of ${disk.path} has only ${Math.floor(disk.available / 2 ** 20)} MiB free`;
    warnings.push(found.lowDisk);
  }
  return found;
}

/** `inspect`, and a write that proves the database. */
export function inspectAll(context: CommandContext, entries: Map<string, BackendRecord>): Findings {
  const found = inspect(context, entries);
  try {
    found.warnings.push(...context.store.check());
  } catch (error) {
    found.problems.push(databaseProblem(context, messageOf(error)));
  }
  return found;
}
