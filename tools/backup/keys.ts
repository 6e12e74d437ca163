// Judges the keys of a backup as a release would, and works out their digests after a restore.
import { existsSync } from 'node:fs';
import type { Config } from '../../src/config/load.ts';
import type { Key } from '../../src/config/schema.ts';
import { checkKeyBytes, readKeyBytes } from '../../src/keys/file.ts';
import { digestOf, driftOf, storedDigest } from '../../src/monitor/key-digests.ts';
import { checkKeyFile } from '../../src/monitor/key-file-cache.ts';
import { judgeKey, type KeyRecords, type KeyVerdict, readKeyRecords } from '../../src/monitor/verdict.ts';
import type { Store } from '../../src/store/store.ts';
import type { KeyDigest } from '../../src/store/values.ts';
import { unlessFailure } from '../../src/util/errors.ts';
import { sha256 } from '../../src/util/sha256.ts';

export interface ArchivedKey extends KeyVerdict {
  /** Left out if the file could not be read. */
  bytes?: Buffer;
}

/** Empty if the state has no database. */
export function keyRecordsOf(store: Store | undefined): KeyRecords {
  return store && existsSync(store.db.file) ? readKeyRecords(store) : { digests: new Map(), brokenSeals: [] };
}

/**
 * `read` returns the bytes of a file, or throws a Failure. Freezes are ignored, since a frozen key is expected back and
 * a backup must not lack it. So a key is `blocked` here only by its file.
 */
export function judgeKeys({ keys }: Config, read: (file: string) => Buffer, records: KeyRecords): ArchivedKey[] {
  return [...keys.values()].map((key) => {
    let bytes: Buffer | undefined;
    const file = checkKeyFile(key, () => {
      bytes = read(key.file);
      return bytes;
    });
    return { ...judgeKey(key, file, { now: Date.now(), keys, records }), bytes };
  });
}

/** A command that changes a key either moves it to a new file, or leaves the old content as FILE.old1, FILE.old2, … */
function wasRotated({ file }: Key, old: KeyDigest): boolean {
  for (let n = 1; ; n++) {
    const bytes = unlessFailure(() => readKeyBytes(`${file}.old${n}`));
    if (!bytes) return file !== old.file;
    if (sha256(bytes) === old.sha256) return true;
  }
}

export interface DigestSources {
  archived: KeyRecords;
  current: KeyRecords;
  /** The current state is a later version of the archive's. A new state has accepted whatever files it found. */
  continued: boolean;
}

/**
 * Each key's digest after a restore. It is that of the key's file, unless a stored digest shows that the file was
 * changed without a command: then that digest stays, so that the change is still reported. `restored` has the files
 * that will match the archive, and whether the restore writes them.
 */
export function digestsAfterRestore(
  config: Config,
  restored: Map<string, { bytes: Buffer; written: boolean }>,
  { archived, current, continued }: DigestSources,
): Map<string, KeyDigest> {
  const digests = new Map<string, KeyDigest>();
  for (const key of config.keys.values()) {
    const inBackup = storedDigest(key, archived.digests, config.keys);
    const inCurrent = storedDigest(key, current.digests, config.keys);
    const file = restored.get(key.file);
    const bytes = unlessFailure(() => checkKeyBytes(key, file?.bytes ?? readKeyBytes(key.file)));
    const differs = (known: KeyDigest): boolean => !bytes || driftOf(key, sha256(bytes), known) !== undefined;

    // The stored digests that the file should match, the most relevant first.
    let candidates: (KeyDigest | undefined)[];
    if (inCurrent && continued && !differs(inCurrent)) candidates = [];
    else if (file?.written) candidates = [inBackup];
    else if (file) candidates = [inBackup ?? inCurrent];
    else candidates = inBackup && wasRotated(key, inBackup) ? [inCurrent] : [inCurrent, inBackup];
    // Once a key is sealed, the digest of its plain text must not be stored again.
    const expected = candidates.find((known) => known && differs(known) && (known.sealedFor || !key.sealed));
    if (expected) digests.set(key.id, { ...expected, file: key.file });
    else if (bytes) digests.set(key.id, digestOf(key, sha256(bytes)));
  }
  return digests;
}
