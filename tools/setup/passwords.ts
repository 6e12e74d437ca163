import { randomInt } from 'node:crypto';
import { Failure } from '../../src/util/errors.ts';
import { askSecret } from '../terminal/prompt.ts';

/** No 0, o, 1, l or i, which look alike on paper. */
const ALPHABET = 'abcdefghjkmnpqrstuvwxyz23456789';
const WEAK_BELOW = 12;

export function randomText(length: number, alphabet = ALPHABET): string {
  return Array.from({ length }, () => alphabet[randomInt(alphabet.length)]).join('');
}

/** Six groups of four: 118 bits. */
export function newPassword(): string {
  return Array.from({ length: 6 }, () => randomText(4)).join('-');
}

export function looksGenerated(password: string): boolean {
  return new RegExp(`^([${ALPHABET}]{4}-){5}[${ALPHABET}]{4}$`).test(password);
}

/** With a random end, so that a stranger cannot guess it from the name. */
export function newUsername(name: string): string {
  return `${name.normalize('NFKD').replace(/[^\w.-]/g, '') || 'key'}_${randomText(6)}`;
}

export function warnIfShort(password: string, what = 'it'): void {
  if ([...password].length >= WEAK_BELOW) return;
  console.error(`Warning: under ${WEAK_BELOW} characters, ${what} is easy to guess.`);
}

/** Returns a password that someone chose, if a login can carry it. */
export function checkPassword(password: string): string {
  if (password === '') throw new Failure('The password is empty.');
  if (/\p{Cc}/u.test(password)) throw new Failure('The password holds a line break or another control character.');
  if (Buffer.byteLength(password) > 1024) throw new Failure('The password is longer than 1024 bytes.');
  warnIfShort(password);
  return password;
}

export async function askNewPassword(): Promise<string> {
  return checkPassword(await askSecret('New password', { twice: true }));
}
