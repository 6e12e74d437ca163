// What makes a key the same key across an edit of the config.

import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import type { KeyIdentity } from '../store/values.ts';
import { sha256 } from '../util/sha256.ts';

export interface Credentials {
  username: string;
  password_hash: string;
}

/** Differs for each user name and password hash, and tells nothing of either. */
export function loginOf({ username, password_hash }: Credentials): string {
  return sha256(`${username}:${password_hash}`).slice(0, 32);
}

export function identityOf(key: Key): KeyIdentity {
  return { login: loginOf(key), route: key.route, file: key.file };
}

/** The key as the config in force has it, under its own id or a new one. Undefined if it was removed. */
export function currentKey(key: Key, { keys }: Config): Key | undefined {
  const renamed = (other: Key): boolean => other.file === key.file && loginOf(other) === loginOf(key);
  return keys.get(key.id) ?? [...keys.values()].find(renamed);
}
