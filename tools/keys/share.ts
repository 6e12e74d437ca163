// One share as a line of text. docs/shares.md specifies the format. This also runs in the recovery page.
import { sha256 } from '@noble/hashes/sha2.js';
import { utf8ToBytes } from '@noble/hashes/utils.js';
import { Failure } from '../../src/util/errors.ts';

/** Crockford's base 32: no I, L, O or U. */
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
export const HEADER = /EAS1(\w{8})T(\d{3})N(\d{3})/;
const LAYOUT = new RegExp(`^${HEADER.source}((?:\\w{8}){4,})\\w{8}$`);
/** Longer shares are not typed by hand, and the search for a typo grows with the square of the length. */
export const LONGEST_TYPED = 1000;
/** The header, the data of a one-byte secret and the checksum. */
export const SHORTEST = 60;

export interface Share {
  /** Eight random characters, the same in all shares of one split. */
  set: string;
  threshold: number;
  number: number;
  /** A multiple of five bytes. */
  data: Uint8Array;
}

/** The text is no share at all, as against a damaged one. */
export class NotAShare extends Failure {}

/** Takes a multiple of five bytes. */
export function toBase32(bytes: Uint8Array): string {
  let digits = '';
  for (let at = 0; at < bytes.length; at += 5) {
    const value = bytes.subarray(at, at + 5).reduce((sum, byte) => sum * 256 + byte, 0);
    digits += value.toString(32).padStart(8, '0');
  }
  return digits.replace(/[a-v]/g, (digit) => ALPHABET.charAt(Number.parseInt(digit, 32)));
}

function fromBase32(text: string): Uint8Array {
  const digits = text.replace(/[A-Z]/g, (letter) => ALPHABET.indexOf(letter).toString(32));
  const bytes = new Uint8Array((digits.length / 8) * 5);
  for (let i = 0; i < digits.length / 8; i++) {
    const value = Number.parseInt(digits.slice(i * 8, i * 8 + 8), 32);
    for (let byte = 0; byte < 5; byte++) bytes[i * 5 + byte] = Math.floor(value / 256 ** (4 - byte)) % 256;
  }
  return bytes;
}

function checksum(body: string): string {
  return toBase32(sha256(utf8ToBytes(body)).subarray(0, 5));
}

function addsUp(line: string): boolean {
  return checksum(line.slice(0, -8)) === line.slice(-8);
}

/** The share at the start of a normalised text. A share does not state its length: it ends where its checksum fits. */
export function leadingShare(text: string): string | undefined {
  if (text.length >= SHORTEST && addsUp(text)) return text;
  const hash = sha256.create().update(utf8ToBytes(text.slice(0, SHORTEST - 8)));
  for (let end = SHORTEST; end <= text.length; end += 8) {
    const last = text.slice(end - 8, end);
    if (toBase32(hash.clone().digest().subarray(0, 5)) === last) return text.slice(0, end);
    hash.update(utf8ToBytes(last));
  }
  return undefined;
}

/** What all shares of a set begin with. */
export function setHeader({ set, threshold }: Pick<Share, 'set' | 'threshold'>): string {
  return `EAS1${set}T${String(threshold).padStart(3, '0')}`;
}

export function inGroups(text: string): string {
  return text.replace(/.{4}(?!$)/g, '$& ');
}

export function formatShare(share: Share): string {
  const body = `${setHeader(share)}N${String(share.number).padStart(3, '0')}${toBase32(share.data)}`;
  return inGroups(body + checksum(body));
}

/** Without what paper, keyboards and editors do to a share. */
export function normalise(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/[\s\p{Pd}\p{Cf}]/gu, '')
    .toUpperCase()
    .replace(/O/g, '0')
    .replace(/[IL]/g, '1');
}

/** The group in which one wrong, missing, extra or swapped character would explain a bad checksum. */
export function findTypo(line: string): number | undefined {
  for (let at = 0; at <= line.length && line.length <= LONGEST_TYPED; at++) {
    const [before, here, after] = [line.slice(0, at), line.charAt(at), line.slice(at + 1)];
    const mends = [...ALPHABET].flatMap((other) => [other + after, other + here + after]);
    mends.push(after, after.charAt(0) + here + after.slice(1));
    if (mends.some((mend) => (at + mend.length) % 8 === 4 && addsUp(before + mend))) return Math.floor(at / 4) + 1;
  }
  return undefined;
}

/** Throws a Failure that begins with `name`, and never quotes the text. */
export function parseShare(text: string, name: string): Share {
  const line = normalise(text);
  const [, set, threshold, number, data = ''] = LAYOUT.exec(line) ?? [];
  if (set && addsUp(line) && !/[U_]/.test(line) && Number(threshold) >= 2) {
    return { set, threshold: Number(threshold), number: Number(number), data: fromBase32(data) };
  }
  const group = addsUp(line) ? undefined : findTypo(line);
  if (group) throw new Failure(`${name} has a typo in group ${group}. Compare it with the original.`);
  if (/^EAS[2-9]/.test(line)) {
    throw new Failure(`${name} is a share of format ${line[3]}, from a newer emergency-access. Upgrade.`);
  }
  if (/^EAS1|^.{11,13}T\d{3}N\d{3}/.test(line)) {
    throw new Failure(`${name} has typos, or a part is missing: its checksum is wrong. Compare it with the original.`);
  }
  if (/BEGIN AGE ENCRYPTED FILE|^age-encryption\.org\//.test(text)) {
    throw new NotAShare(`${name} is not a share yet: it is encrypted. Open it with "age -d" first.`);
  }
  throw new NotAShare(`${name} ${line ? 'is not a share: it does not begin with EAS1' : 'is empty'}.`);
}
