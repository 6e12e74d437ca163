// The user names and passwords that commands generate. Their letter case and separators are fixed and carry none of the
// secret, so a login is accepted even if those are typed differently.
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

/** The name gets a random suffix, so that the user name cannot be guessed from it. */
export function newUsername(name: string): string {
  return `${name.normalize('NFKD').replace(/[^\w.-]/g, '') || 'key'}_${randomText(6)}`;
}

/** Keeps only letters and digits, in lower case. The result is the same however the text was typed. */
export function fold(text: string): string {
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** Whether `username` is a generated one, and `typed` differs from it only in letter case and separators. */
export function matchesGeneratedName(typed: string, username: string): boolean {
  // Digests are compared, so the time taken says nothing about the name.
  return sha256(fold(typed)) === sha256(fold(username)) && USERNAME.test(username);
}

/** The password as typed, followed by its normalised form if that looks like a generated password. */
export function passwordSpellings(typed: string): string[] {
  const normalised = fold(typed).replace(/.{4}(?!$)/g, '$&-');
  return normalised !== typed && looksGenerated(normalised) ? [typed, normalised] : [typed];
}
