import { pbkdf2, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import argon2 from 'argon2';
import { PBKDF2 } from '../config/password-hash.ts';
import { passwordSpellings } from './generated-logins.ts';

const PBKDF2_ROUNDS = 100_000;

/** Argon2id at 64 MiB and 3 passes, of the password in Unicode form NFC. */
export function hashPassword(password: string): Promise<string> {
  return argon2.hash(password.normalize('NFC'));
}

/** Argon2id at 19 MiB and 2 passes. Only for a password that was just generated: its 118 bits need no slow hash. */
export function hashGeneratedPassword(password: string): Promise<string> {
  return argon2.hash(password, { memoryCost: 19 * 1024, timeCost: 2, parallelism: 1 });
}

/** Returns the spelling of `typed` that matches the hash, if there is one. */
export async function matchPassword(hash: string, typed: string): Promise<string | undefined> {
  for (const spelling of passwordSpellings(typed)) if (await verifyPassword(hash, spelling)) return spelling;
  return undefined;
}

/** Tries only the likeliest spelling of `typed`. */
export function verifyWithOneHash(hash: string, typed: string): Promise<boolean> {
  return verifyPassword(hash, passwordSpellings(typed).at(-1) ?? typed);
}

export async function verifyPassword(hash: string, password: string): Promise<boolean> {
  const [, salt, expected] = PBKDF2.exec(hash) ?? [];
  if (salt === undefined || expected === undefined) return argon2.verify(hash, password.normalize('NFC'));
  // The Python server's manual does not say whether the salt is the hex text or its decoded bytes.
  for (const encoding of ['utf8', 'hex'] as const) {
    const derived = await promisify(pbkdf2)(password, Buffer.from(salt, encoding), PBKDF2_ROUNDS, 32, 'sha256');
    if (timingSafeEqual(derived, Buffer.from(expected, 'hex'))) return true;
  }
  return false;
}
