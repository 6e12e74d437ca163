// Recognises a key after an edit of the config, even if it was renamed.

import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import type { KeyIdentity } from '../store/values.ts';
import { sha256 } from '../util/sha256.ts';

export interface Credentials {
  username: string;
  password_hash: string;
}

/** A digest that changes with the user name or the password hash, and reveals neither. */
export function loginOf({ username, password_hash }: Credentials): string {
  return sha256(`${username}:${password_hash}`).slice(0, 32);
}

export function identityOf(key: Key): KeyIdentity {
  return { login: loginOf(key), route: key.route, file: key.file };
}

/** Finds the key in the active config, under its own id or a new one. Undefined if it was removed. */
export function currentKey(key: Key, { keys }: Config): Key | undefined {
  const renamed = (other: Key): boolean => other.file === key.file && loginOf(other) === loginOf(key);
  return keys.get(key.id) ?? [...keys.values()].find(renamed);
}
