// The logins that commands make. They are in lower case with fixed separators, so neither carries any of the secret,
// and both can be forgiven.
import { randomInt } from 'node:crypto';
import { sha256 } from '../util/sha256.ts';

/** No 0, o, 1, l or i, which look alike on paper. */
const ALPHABET = 'abcdefghjkmnpqrstuvwxyz23456789';
const PASSWORD = new RegExp(`^([${ALPHABET}]{4}-){5}[${ALPHABET}]{4}$`);
const USERNAME = new RegExp(`^[\\w.-]+_[${ALPHABET}]{6}$`);

export function randomText(length: number): string {
  return Array.from({ length }, () => ALPHABET[randomInt(ALPHABET.length)]).join('');
}

/** Six groups of four: 118 bits. */
export function newPassword(): string {
  return Array.from({ length: 6 }, () => randomText(4)).join('-');
}

export function looksGenerated(password: string): boolean {
  return PASSWORD.test(password);
}

/** With a random end, so that a stranger cannot guess it from the name. */
export function newUsername(name: string): string {
  return `${name.normalize('NFKD').replace(/[^\w.-]/g, '') || 'key'}_${randomText(6)}`;
}

/** Its letters and digits alone, in lower case: the same for every way in which it may be typed. */
export function fold(text: string): string {
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** Whether `typed` is some spelling of a generated user name. A chosen name has no other spellings. */
export function spellsGeneratedName(typed: string, username: string): boolean {
  // Digests are compared, so the time taken says nothing of the name.
  return sha256(fold(typed)) === sha256(fold(username)) && USERNAME.test(username);
}

/** The password as typed, and then its tidied form if that has the generated shape. */
export function passwordSpellings(typed: string): string[] {
  const tidied = fold(typed).replace(/.{4}(?!$)/g, '$&-');
  return tidied !== typed && looksGenerated(tidied) ? [typed, tidied] : [typed];
}
