// Checks a key against the config that is active now, which may have been reloaded since the request arrived.

import { statSync } from 'node:fs';
import type { Context } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import { currentKey, loginOf } from '../keys/key-identity.ts';
import { offReason } from '../keys/off-reason.ts';
import type { StoredLocks } from '../unlock/stored-locks.ts';
import { inRanges } from '../util/addresses.ts';
import { INVALID_CREDENTIALS, KEY_FROZEN, Refusal } from '../util/refusal.ts';

/** Returns the key as it is configured now. Throws a Refusal if a request from `source` would now be refused. */
export function requireActiveKey(asked: Key, source: string, { config, clock }: Context, locks: StoredLocks): Key {
  const key = currentKey(asked, config());
  const onItsRoute = key ?? [...config().keys.values()].find(({ route }) => route === asked.route);
  if (onItsRoute && loginOf(onItsRoute) !== loginOf(asked)) throw INVALID_CREDENTIALS;
  if (!key) throw new Refusal('key_disabled', 'This key has been removed');
  if (key.allow_from && !inRanges(key.allow_from)(source)) {
    throw new Refusal('source_not_allowed', 'Requests from this address are not allowed');
  }
  const off = offReason(key, clock.wall(), () => locks.freezeOf(key) !== undefined);
  if (off === 'expired') throw new Refusal('key_expired', 'This key has expired');
  if (off === 'frozen') throw KEY_FROZEN;
  if (off) throw new Refusal('key_disabled', 'This key is disabled');
  return key;
}

/** A value that changes when the key gets another file, or its file is replaced, as by `key rotate`. */
export function fileVersion({ file }: Key): string {
  const stats = statSync(file, { throwIfNoEntry: false });
  return `${file} ${stats?.ino} ${stats?.mtimeMs}`;
}
