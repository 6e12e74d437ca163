// Finds the keys that a restore would make available again, although the owner has withdrawn them since the backup.
import { isDeepStrictEqual } from 'node:util';
import type { Key } from '../../src/config/schema.ts';
import { loginOf } from '../../src/keys/key-identity.ts';
import { offReason } from '../../src/keys/off-reason.ts';
import type { KeyIdentity } from '../../src/store/values.ts';

/** What happened to a key after the backup. `restore --json` prints these. */
export type Withdrawal = 'removed' | 'login_changed' | 'disabled' | 'lock_added';

export interface ReturningKeys {
  /** The keys that come back frozen, by id. */
  frozen: Map<string, Withdrawal>;
  /** For other keys, by id: the options that protect them and that go back to their earlier values. */
  reverted: Map<string, string[]>;
}

const PROTECTIVE_OPTIONS = ['unlock', 'open_for', 'deny_for', 'allow_from', 'backends', 'sealed', 'expires'] as const;

/** The id that `key` has now: its own, or a new one with the same login. `logins` has the current ones by id. */
export function currentId(key: Key, restored: Map<string, Key>, logins: Map<string, string>): string | undefined {
  if (logins.has(key.id)) return key.id;
  return [...logins].find(([id, login]) => login === loginOf(key) && !restored.has(id))?.[0];
}

export function loginsOf(keys: Map<string, Key>): Map<string, string> {
  return new Map([...keys].map(([id, key]) => [id, loginOf(key)]));
}

function loginWithdrawal(key: Key, restored: Map<string, Key>, logins: Map<string, string>): Withdrawal | undefined {
  const id = currentId(key, restored, logins);
  if (id === undefined) return 'removed';
  return logins.get(id) === loginOf(key) ? undefined : 'login_changed';
}

function optionWithdrawal(key: Key, current: Key): Withdrawal | undefined {
  if (offReason(current, Date.now()) && !offReason(key, Date.now())) return 'disabled';
  return current.unlock && !key.unlock ? 'lock_added' : undefined;
}

/** `configured` is from the current config and `known` from the current state. Either is left out if it is lost. */
export function findReturningKeys(
  restored: Map<string, Key>,
  configured: Map<string, Key> | undefined,
  known: Map<string, KeyIdentity> | undefined,
): ReturningKeys {
  const configuredLogins = configured && loginsOf(configured);
  const knownLogins = known && new Map([...known].map(([id, { login }]) => [id, login]));
  const result: ReturningKeys = { frozen: new Map(), reverted: new Map() };
  for (const key of restored.values()) {
    const current = configuredLogins && configured?.get(currentId(key, restored, configuredLogins) ?? '');
    const withdrawal =
      (configuredLogins && loginWithdrawal(key, restored, configuredLogins)) ??
      (knownLogins && loginWithdrawal(key, restored, knownLogins)) ??
      (current && optionWithdrawal(key, current));
    const options = PROTECTIVE_OPTIONS.filter((name) => current && !isDeepStrictEqual(current[name], key[name]));
    if (withdrawal) result.frozen.set(key.id, withdrawal);
    else if (options.length > 0) result.reverted.set(key.id, options);
  }
  return result;
}
