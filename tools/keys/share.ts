// Formats and parses one share. docs/shares.md specifies the format. This also runs in the recovery page.
import { sha256 } from '@noble/hashes/sha2.js';
import { utf8ToBytes } from '@noble/hashes/utils.js';
import { Failure } from '../../src/util/errors.ts';

/** Crockford's base 32, which has no I, L, O or U. */
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
export const HEADER = /EAS1(\w{8})T(\d{3})N(\d{3})/;
/** The header, the data and the checksum. */
const LAYOUT = new RegExp(`^${HEADER.source}(\\w{32,})\\w{8}$`);
const CHECKSUM_LENGTH = 8;
/** The length of a share of a one-byte secret. */
export const MIN_LENGTH = 60;
/** Longer shares are not searched for a typo. Nobody types them, and the search takes quadratic time. */
export const MAX_TYPED_LENGTH = 1000;

export interface Share {
  /** Eight random characters, the same in all shares of one split. */
  set: string;
  threshold: number;
  number: number;
  /** A multiple of five bytes. */
  data: Uint8Array;
}

/** Why a text is not a valid share. The recovery page words this itself, in its reader's language. */
export type ShareProblem = { code: 'typo'; group: number } | { code: 'bad_checksum' | 'newer_format' | 'not_a_share' };

export class InvalidShare extends Failure {
  constructor(
    message: string,
    readonly problem: ShareProblem,
  ) {
    super(message);
  }
}

/** Takes a multiple of five bytes, so there is no padding. */
export function toBase32(bytes: Uint8Array): string {
  const digits = regroupBits(bytes, 8, 5);
  return new TextDecoder().decode(digits.map((digit) => ALPHABET.charCodeAt(digit)));
}

function fromBase32(text: string): Uint8Array {
  const digits = utf8ToBytes(text).map((code) => ALPHABET.indexOf(String.fromCharCode(code)));
  return regroupBits(digits, 5, 8);
}

/** Reads values of `fromBits` bits as one string of bits, and cuts it into values of `toBits` bits. */
function regroupBits(values: Uint8Array, fromBits: number, toBits: number): Uint8Array {
  const result = new Uint8Array((values.length * fromBits) / toBits);
  let [pending, pendingBits, at] = [0, 0, 0];
  for (const value of values) {
    pending = (pending << fromBits) | value;
    pendingBits += fromBits;
    while (pendingBits >= toBits) {
      pendingBits -= toBits;
      result[at++] = pending >> pendingBits;
      pending &= (1 << pendingBits) - 1;
    }
  }
  return result;
}

function checksum(body: string): string {
  return toBase32(sha256(utf8ToBytes(body)).subarray(0, 5));
}

function hasValidChecksum(line: string): boolean {
  return checksum(line.slice(0, -CHECKSUM_LENGTH)) === line.slice(-CHECKSUM_LENGTH);
}

/** The header has 20 characters, and all that follows comes in blocks of 8. */
function isValidLength(length: number): boolean {
  return length % 8 === 4;
}

/**
 * The share at the start of a normalised text. A share does not state its length, so this looks for the first place
 * where the last eight characters are the checksum of those before.
 */
export function leadingShare(text: string): string | undefined {
  if (text.length >= MIN_LENGTH && hasValidChecksum(text)) return text;
  const hash = sha256.create().update(utf8ToBytes(text.slice(0, MIN_LENGTH - CHECKSUM_LENGTH)));
  for (let end = MIN_LENGTH; end <= text.length; end += 8) {
    const last = text.slice(end - CHECKSUM_LENGTH, end);
    if (toBase32(hash.clone().digest().subarray(0, 5)) === last) return text.slice(0, end);
    hash.update(utf8ToBytes(last));
  }
  return undefined;
}

/** The characters that all shares of a set begin with. */
export function setHeader({ set, threshold }: Pick<Share, 'set' | 'threshold'>): string {
  return `EAS1${set}T${String(threshold).padStart(3, '0')}`;
}

/** Puts a space after every four characters. */
export function inGroups(text: string): string {
  return text.replace(/.{4}(?!$)/g, '$& ');
}

export function formatShare(share: Share): string {
  const body = `${setHeader(share)}N${String(share.number).padStart(3, '0')}${toBase32(share.data)}`;
  return inGroups(body + checksum(body));
}

/** Removes spaces and dashes, and corrects case and look-alike letters. */
export function normalise(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/[\s\p{Pd}\p{Cf}]/gu, '')
    .toUpperCase()
    .replace(/O/g, '0')
    .replace(/[IL]/g, '1');
}

/** The number of the group in which one wrong, missing, extra or swapped character would explain a bad checksum. */
export function findTypo(line: string): number | undefined {
  if (line.length > MAX_TYPED_LENGTH) return undefined;
  for (let at = 0; at <= line.length; at++) {
    const [before, here, after] = [line.slice(0, at), line.charAt(at), line.slice(at + 1)];
    const replaced = [...ALPHABET].map((other) => other + after);
    const inserted = [...ALPHABET].map((other) => other + here + after);
    const swapped = after.charAt(0) + here + after.slice(1);
    const corrections = [...replaced, ...inserted, after, swapped].map((rest) => before + rest);
    if (corrections.some((fixed) => isValidLength(fixed.length) && hasValidChecksum(fixed))) {
      return Math.floor(at / 4) + 1;
    }
  }
  return undefined;
}

/** Throws an InvalidShare whose message begins with `name`, and never quotes the text. */
export function parseShare(text: string, name: string): Share {
  const line = normalise(text);
  const [, set, threshold, number, data = ''] = LAYOUT.exec(line) ?? [];
  const intact = hasValidChecksum(line);
  if (set && intact && isValidLength(line.length) && !/[U_]/.test(line) && Number(threshold) >= 2) {
    return { set, threshold: Number(threshold), number: Number(number), data: fromBase32(data) };
  }

  const invalid = (why: string, problem: ShareProblem): InvalidShare => new InvalidShare(`${name} ${why}.`, problem);
  const group = intact ? undefined : findTypo(line);
  if (group) throw invalid(`has a typo in group ${group}. Compare it with the original`, { code: 'typo', group });
  if (/^EAS[2-9]/.test(line)) {
    throw invalid(`is a share of format ${line[3]}, from a newer emergency-access. Upgrade`, { code: 'newer_format' });
  }
  if (/^EAS1|^.{11,13}T\d{3}N\d{3}/.test(line)) {
    const why = 'has typos, or a part is missing: its checksum is wrong. Compare it with the original';
    throw invalid(why, { code: 'bad_checksum' });
  }
  if (/BEGIN AGE ENCRYPTED FILE|^age-encryption\.org\//.test(text)) {
    throw invalid('is not a share yet: it is encrypted. Open it with "age -d" first', { code: 'not_a_share' });
  }
  throw invalid(line ? 'is not a share: it does not begin with EAS1' : 'is empty', { code: 'not_a_share' });
}
