// Judging the keys of a backup as a release would, and what a restored state is to know of them.
import { existsSync } from 'node:fs';
import type { Config } from '../../src/config/load.ts';
import type { Key } from '../../src/config/schema.ts';
import { checkKeyBytes } from '../../src/keys/file.ts';
import { retired } from '../../src/keys/retired.ts';
import { sealFault } from '../../src/monitor/checks/key-files.ts';
import { digestOf, driftOf } from '../../src/monitor/key-digests.ts';
import { unlessBroken } from '../../src/store/faults.ts';
import type { Store } from '../../src/store/store.ts';
import type { KeyDigest } from '../../src/store/values.ts';
import { Failure } from '../../src/util/errors.ts';
import { readSmallFile } from '../../src/util/files.ts';
import { sha256 } from '../../src/util/sha256.ts';

/** What a state knows of the key files. */
export interface KeyMemory {
  digests: Map<string, KeyDigest>;
  shutSeals: string[];
}

export interface KeyVerdict {
  key: Key;
  bytes?: Buffer;
  /** Why a release would fail. */
  fault?: string;
  /** It has changed, and no command changed it. */
  changed: boolean;
  inForce: boolean;
}

/** As much as can be read. */
export function keyMemoryOf(store: Store | undefined): KeyMemory {
  const digests = new Map<string, KeyDigest>();
  if (!store || !existsSync(store.db.file)) return { digests, shutSeals: [] };
  const table = store.table('digest');
  for (const id of unlessBroken(() => table.names()) ?? []) {
    const digest = unlessBroken(() => table.get(id));
    if (digest) digests.set(id, digest);
  }
  return { digests, shutSeals: unlessBroken(() => store.table('watch').get('shut seals')) ?? [] };
}

/** Under its own id, or that of before a rename. */
function digestFor(key: Key, { digests }: KeyMemory, { keys }: Config): KeyDigest | undefined {
  return digests.get(key.id) ?? [...digests].find(([id, { file }]) => !keys.has(id) && file === key.file)?.[1];
}

/** Throws a Failure if a release would. Returns whether the key has changed without a command. */
function judge(key: Key, bytes: Buffer, known: KeyDigest | undefined, shutSeals: string[]): boolean {
  checkKeyBytes(key, bytes);
  const drift = driftOf(key, bytes, known);
  const fault = sealFault(key, drift, shutSeals);
  if (fault) throw new Failure(fault);
  return drift === 'content';
}

/** `read` gives the bytes of a file, or throws a Failure. */
export function judgeKeys(config: Config, read: (file: string) => Buffer, memory: KeyMemory): KeyVerdict[] {
  return [...config.keys.values()].map((key) => {
    const verdict: KeyVerdict = { key, changed: false, inForce: !retired(key, Date.now()) };
    try {
      verdict.bytes = read(key.file);
      return { ...verdict, changed: judge(key, verdict.bytes, digestFor(key, memory, config), memory.shutSeals) };
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return { ...verdict, fault: error.message };
    }
  });
}

function unlessFailure(read: () => Buffer): Buffer | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof Failure) return undefined;
    throw error;
  }
}

/** A command that changes a key either moves it to a new file, or leaves the old content as FILE.old1, FILE.old2, … */
function wasRotated({ file }: Key, old: KeyDigest): boolean {
  for (let n = 1; ; n++) {
    const bytes = unlessFailure(() => readSmallFile(`${file}.old${n}`));
    if (!bytes) return file !== old.file;
    if (sha256(bytes) === old.sha256) return true;
  }
}

export interface Witnesses {
  archived: KeyMemory;
  present: KeyMemory;
  /** The present state went on from the archive's. One that began anew has taken the files as it found them. */
  continued: boolean;
}

/**
 * Each key's digest after a restore: that of its file, unless the file is known not to be the one that was meant.
 * `restored` has the files that will be as the archive has them, and whether they are written for that.
 */
export function digestsAfterRestore(
  config: Config,
  restored: Map<string, { bytes: Buffer; written: boolean }>,
  { archived, present, continued }: Witnesses,
): Map<string, KeyDigest> {
  const digests = new Map<string, KeyDigest>();
  for (const key of config.keys.values()) {
    const [then, now] = [digestFor(key, archived, config), digestFor(key, present, config)];
    const file = restored.get(key.file);
    const bytes = unlessFailure(() => checkKeyBytes(key, file?.bytes ?? readSmallFile(key.file)));
    const objects = (known: KeyDigest): boolean => !bytes || driftOf(key, bytes, known) !== undefined;

    let witnesses: (KeyDigest | undefined)[];
    if (now && continued && !objects(now)) witnesses = [];
    else if (file?.written) witnesses = [then];
    else if (file) witnesses = [then ?? now];
    else witnesses = then && wasRotated(key, then) ? [now] : [now, then];
    // A digest of the plain key goes once the key is sealed.
    const meant = witnesses.find((known) => known && objects(known) && (known.sealedFor || !key.sealed));
    if (meant) digests.set(key.id, { ...meant, file: key.file });
    else if (bytes) digests.set(key.id, digestOf(key, bytes));
  }
  return digests;
}
