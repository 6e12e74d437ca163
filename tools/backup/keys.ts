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

export interface Witnesses {
  archived: KeyRecords;
  present: KeyRecords;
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
    const [then, now] = [
      storedDigest(key, archived.digests, config.keys),
      storedDigest(key, present.digests, config.keys),
    ];
    const file = restored.get(key.file);
    const bytes = unlessFailure(() => checkKeyBytes(key, file?.bytes ?? readKeyBytes(key.file)));
    const objects = (known: KeyDigest): boolean => !bytes || driftOf(key, sha256(bytes), known) !== undefined;

    let witnesses: (KeyDigest | undefined)[];
    if (now && continued && !objects(now)) witnesses = [];
    else if (file?.written) witnesses = [then];
    else if (file) witnesses = [then ?? now];
    else witnesses = then && wasRotated(key, then) ? [now] : [now, then];
    // A digest of the plain key goes once the key is sealed.
    const meant = witnesses.find((known) => known && objects(known) && (known.sealedFor || !key.sealed));
    if (meant) digests.set(key.id, { ...meant, file: key.file });
    else if (bytes) digests.set(key.id, digestOf(key, sha256(bytes)));
  }
  return digests;
}
