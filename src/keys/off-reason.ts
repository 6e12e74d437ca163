import type { Key } from '../config/schema.ts';

/** The ways in which the owner turns a key off. A release then answers 403, and no check fails. */
export type OffReason = 'disabled' | 'expired' | 'frozen';

/** Undefined for a key that is turned on. A freeze is kept in the state, which only `isFrozen` reads. */
export function offReason(key: Key, now: number, isFrozen?: () => boolean): OffReason | undefined {
  if (key.disabled) return 'disabled';
  if (now >= (key.expires ?? Infinity)) return 'expired';
  return isFrozen?.() ? 'frozen' : undefined;
}
