// What each key's file was last meant to hold, so that a change which no command made can be noticed.
import { isDeepStrictEqual } from 'node:util';
import type { CommandContext } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import { readKeyFile } from '../keys/file.ts';
import type { Table } from '../store/table.ts';
import type { KeyDigest } from '../store/values.ts';
import { Failure } from '../util/errors.ts';
import { readSmallFile } from '../util/files.ts';
import { sha256 } from '../util/sha256.ts';

/** `password`: a sealed file is the same, and its password hash is not. `unsealed`: it is no longer called sealed. */
export type Drift = 'content' | 'password' | 'unsealed';

export function digestOf(key: Key, bytes: Buffer): KeyDigest {
  const digest: KeyDigest = { file: key.file, sha256: sha256(bytes) };
  if (key.sealed) digest.sealedFor = sha256(key.password_hash);
  return digest;
}

/** How a key, whose file holds `bytes`, differs from what was meant. A `sha256` in the config says what is meant. */
export function driftOf(key: Key, bytes: Buffer, known: KeyDigest | undefined): Drift | undefined {
  const now = digestOf(key, bytes);
  if (!known || now.sha256 === known.expected) return undefined;
  if (now.sha256 !== known.sha256) return key.sha256 ? undefined : 'content';
  if (!known.sealedFor || now.sealedFor === known.sealedFor) return undefined;
  return key.sealed ? 'password' : 'unsealed';
}

/** Every method throws StoreError when the database cannot be used. */
export class KeyDigests {
  private readonly table: Table<'digest'>;

  constructor(private readonly context: CommandContext) {
    this.table = context.store.table('digest');
  }

  /** Adopts new keys and meant changes, and erases what is no longer needed. */
  update(): void {
    const { store, config } = this.context;
    const { keys } = config();
    const known = this.table.all();
    const removed = [...known].filter(([id]) => !keys.has(id));
    const next = new Map<string, KeyDigest | undefined>(removed.map(([id]) => [id, undefined]));
    for (const key of keys.values()) {
      const old = known.get(key.id) ?? removed.find(([, { file }]) => file === key.file)?.[1];
      const digest = this.nextDigest(key, old);
      if (!isDeepStrictEqual(digest, known.get(key.id))) next.set(key.id, digest);
    }
    if (next.size > 0) store.db.transaction(() => this.save(next), { essential: false });
    const marks = store.table('store');
    if (marks.get('unerased') && store.db.erase()) marks.set('unerased', undefined);
  }

  /** A command has written `file` for the key. The config in force may not name it yet. */
  expect(id: string, file: string): void {
    const known = this.table.get(id);
    if (known) this.table.set(id, { ...known, expected: sha256(readSmallFile(file)) });
  }

  /** Takes the key's file as it is. Returns whether it had changed. Throws a Failure. */
  accept(key: Key, by: string): boolean {
    const { store } = this.context;
    const bytes = readKeyFile(key);
    const drift = driftOf(key, bytes, this.table.get(key.id));
    if (drift === 'unsealed') throw new Failure(`${key.file} is sealed. Put "sealed: true" back, and reload.`);
    if (drift === 'password') {
      throw new Failure(
        `The file of ${key.id} is as it was, and its password_hash is not. Mend it with: emergency-access passwd ${key.id}`,
      );
    }
    if (!drift) return false;
    store.db.transaction(() => {
      this.save(new Map([[key.id, digestOf(key, bytes)]]));
      store.audit.append({ event: 'key_accepted', key_id: key.id, by });
    });
    return true;
  }

  /** The sealed file has opened with the password of the key's present hash. */
  confirmSeal(key: Key): void {
    const known = this.table.get(key.id);
    if (known?.sealedFor) this.table.set(key.id, { ...known, sealedFor: sha256(key.password_hash) });
  }

  private save(digests: Map<string, KeyDigest | undefined>): void {
    for (const [id, digest] of digests) {
      if (this.table.get(id)) this.context.store.table('store').set('unerased', true);
      this.table.set(id, digest);
    }
  }

  private nextDigest(key: Key, old: KeyDigest | undefined): KeyDigest | undefined {
    let bytes: Buffer;
    try {
      bytes = readKeyFile(key);
    } catch {
      return key.sealed && !old?.sealedFor ? undefined : old;
    }
    if (driftOf(key, bytes, old)) return old;
    const digest = digestOf(key, bytes);
    return old?.expected && old.sha256 === digest.sha256 && old.expected !== digest.sha256 ? old : digest;
  }
}
