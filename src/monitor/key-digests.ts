// Stores the digest of each key's file, so that a change which no command made can be noticed.
import { isDeepStrictEqual } from 'node:util';
import type { CommandContext } from '../config/context.ts';
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import { readKeyBytes, readKeyFile } from '../keys/file.ts';
import type { Table } from '../store/table.ts';
import type { KeyDigest } from '../store/values.ts';
import { Failure } from '../util/errors.ts';
import { sha256 } from '../util/sha256.ts';
import { cachedKeyFile } from './key-file-cache.ts';

const MAX_BROKEN_SEALS = 100;

/**
 * A change that no command made. `content`: the file has changed. `password`: a sealed file is the same, but the key's
 * password hash is not. `unsealed`: a sealed file is the same, but the config no longer says that it is sealed.
 */
export type Drift = 'content' | 'password' | 'unsealed';

export function describeDrift({ id, file }: Key, drift: Drift): string {
  return {
    content: `${file} has changed, and no command changed it. If you meant to change it, reload any config edit and run "emergency-access key accept ${id}". If not, restore the file`,
    password: `${file} does not open with the key's password: its password_hash has changed, and the file is still sealed with the old one. Undo that edit, or give the old password to "emergency-access passwd ${id}"`,
    unsealed: `${file} is sealed, but the config no longer says "sealed: true". Put that line back`,
  }[drift];
}

export function digestOf(key: Key, fileSha256: string): KeyDigest {
  const digest: KeyDigest = { file: key.file, sha256: fileSha256 };
  if (key.sealed) digest.sealedFor = sha256(key.password_hash);
  return digest;
}

/** The digest under the key's id or, after a rename, under an id that has the same file and is not among `keys`. */
export function storedDigest(key: Key, digests: Map<string, KeyDigest>, keys: Config['keys']): KeyDigest | undefined {
  return digests.get(key.id) ?? [...digests].find(([id, { file }]) => !keys.has(id) && file === key.file)?.[1];
}

/** Compares a key with its stored digest. A file that matches a `sha256` in the config counts as intended. */
export function driftOf(key: Key, fileSha256: string, stored: KeyDigest | undefined): Drift | undefined {
  if (!stored || fileSha256 === stored.expected) return undefined;
  if (fileSha256 !== stored.sha256) return key.sha256 ? undefined : 'content';
  if (!stored.sealedFor || stored.sealedFor === digestOf(key, fileSha256).sealedFor) return undefined;
  return key.sealed ? 'password' : 'unsealed';
}

/** Identifies a sealed file together with its password, so that a new file or password gets a fresh start. */
export function sealId(key: Key): string {
  return sha256(`${key.sha256} ${key.password_hash}`);
}

/** Every method throws StoreError when the database cannot be used. */
export class KeyDigests {
  private readonly table: Table<'digest'>;

  constructor(private readonly context: CommandContext) {
    this.table = context.store.table('digest');
  }

  /** Stores the digests of new keys and intended changes, and erases those that are no longer needed. */
  update(): void {
    const { store, config } = this.context;
    const { keys } = config();
    const stored = this.table.all();
    const changes = new Map<string, KeyDigest | undefined>();
    for (const id of stored.keys()) if (!keys.has(id)) changes.set(id, undefined);
    for (const key of keys.values()) {
      const digest = nextDigest(key, storedDigest(key, stored, keys));
      if (!isDeepStrictEqual(digest, stored.get(key.id))) changes.set(key.id, digest);
    }
    if (changes.size > 0) store.db.transaction(() => this.save(changes), { essential: false });
    const flags = store.table('store');
    if (flags.get('unerased') && store.db.erase()) flags.set('unerased', undefined);
  }

  /** Notes that a command has written `file` for the key. The active config may not name that file yet. */
  expect(id: string, file: string): void {
    const stored = this.table.get(id);
    if (stored) this.table.set(id, { ...stored, expected: sha256(readKeyBytes(file)) });
  }

  /** Accepts the key's file as it is now. Returns whether it had changed. Throws a Failure. */
  accept(key: Key, by: string): boolean {
    const { store } = this.context;
    const fileSha256 = sha256(readKeyFile(key));
    const drift = driftOf(key, fileSha256, this.table.get(key.id));
    if (!drift) return false;
    if (drift !== 'content') throw new Failure(`${describeDrift(key, drift)}.`);
    store.db.transaction(() => {
      this.save(new Map([[key.id, digestOf(key, fileSha256)]]));
      store.audit.append({ event: 'key_accepted', key_id: key.id, by });
    });
    return true;
  }

  /** Notes whether a release could open the sealed file with the key's present password. Nothing else can show that. */
  recordSeal(key: Key, opened: boolean): void {
    const watch = this.context.store.bestEffort('watch');
    const others = (watch.get('shut seals') ?? []).filter((id) => id !== sealId(key));
    watch.set('shut seals', opened ? others : [...others, sealId(key)].slice(-MAX_BROKEN_SEALS));
    const stored = this.table.get(key.id);
    if (opened && stored?.sealedFor) this.table.set(key.id, { ...stored, sealedFor: sha256(key.password_hash) });
  }

  private save(digests: Map<string, KeyDigest | undefined>): void {
    for (const [id, digest] of digests) {
      if (this.table.get(id)) this.context.store.table('store').set('unerased', true);
      this.table.set(id, digest);
    }
  }
}

/** The digest to store for a key. The old one stays for as long as the file is unusable or has drifted. */
function nextDigest(key: Key, old: KeyDigest | undefined): KeyDigest | undefined {
  const file = cachedKeyFile(key);
  if (file.error !== undefined) {
    // The digest of a plain key must go once the key is sealed, since a short key can be guessed from it.
    return key.sealed && !old?.sealedFor ? undefined : old;
  }
  if (driftOf(key, file.sha256, old)) return old;
  const awaitsNewFile = old?.expected && old.expected !== file.sha256 && old.sha256 === file.sha256;
  return awaitsNewFile ? old : digestOf(key, file.sha256);
}
