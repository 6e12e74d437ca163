import { pbkdf2, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import argon2 from 'argon2';

const ARGON2ID = /^\$argon2id\$v=19\$((?:[mtp]=[1-9]\d{0,6},?){3})\$[A-Za-z0-9+/]{11,}\$[A-Za-z0-9+/]{22,}$/;
/** The Python server's: `SALT:HASH` in hex, PBKDF2-SHA256. */
const PBKDF2 = /^((?:[0-9a-f]{2})+):([0-9a-f]{64})$/i;
const PBKDF2_ROUNDS = 100_000;

/** True for a hash that can be checked, at a cost that the daemon can bear (up to 1 GiB and 20 passes). */
export function isPasswordHash(hash: string): boolean {
  const costs = new URLSearchParams(ARGON2ID.exec(hash)?.[1]?.replaceAll(',', '&'));
  const [m = 0, t = 0, p = 0] = ['m', 't', 'p'].map((name) => Number(costs.get(name)));
  return PBKDF2.test(hash) || (t >= 1 && t <= 20 && p >= 1 && p <= 64 && m >= 8 * p && m <= 2 ** 20);
}

/** Argon2id at 64 MiB and 3 passes, of the password's NFC spelling. */
export function hashPassword(password: string): Promise<string> {
  return argon2.hash(password.normalize('NFC'));
}

export async function verifyPassword(hash: string, password: string): Promise<boolean> {
  const [, salt, expected] = PBKDF2.exec(hash) ?? [];
  if (salt === undefined || expected === undefined) return argon2.verify(hash, password.normalize('NFC'));
  // The Python server's manual leaves open whether the salt is the hex text or the bytes that it spells.
  for (const encoding of ['utf8', 'hex'] as const) {
    const derived = await promisify(pbkdf2)(password, Buffer.from(salt, encoding), PBKDF2_ROUNDS, 32, 'sha256');
    if (timingSafeEqual(derived, Buffer.from(expected, 'hex'))) return true;
  }
  return false;
}
