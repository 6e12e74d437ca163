// Detects whether a key is text, a binary file, a share or an age file, so that its holder is told what to do with it.
import type { Key } from '../config/schema.ts';
import { MIB } from '../util/files.ts';
import { decodeText } from '../util/text.ts';
import { utf8Text } from './file.ts';
import { isAgeFile } from './seal.ts';

/** `recipient` marks a key that opens archives made by `pack`. */
export type KeyKind = Pick<Key, 'kind' | 'threshold'> & Partial<Pick<Key, 'recipient'>>;

/**
 * A share's header and the least data that can follow it. This is enough to choose the wording of a page, so the daemon
 * does not load the share parser (tools/keys/).
 */
const SHARE_START = /EAS[1IL][\dA-Z]{8}T([\dOIL]{3})N([\dOIL]{3})[\dA-Z]{40}/g;
/** Room for the longest share in UTF-16. A larger key is not searched for one. */
const MAX_SHARE_FILE_BYTES = 2 * MIB;

/**
 * The text of a key that was saved as UTF-16, as Windows does. Random bytes often decode as UTF-16 too, so this requires
 * a byte-order mark or plain ASCII.
 */
export function utf16Text(bytes: Buffer): string | undefined {
  const hasMark = /^(fffe|feff)/.test(bytes.toString('hex', 0, 2));
  const text = hasMark || bytes.includes(0) ? decodeText(bytes) : undefined;
  if (text === undefined) return undefined;
  const printable = hasMark ? !/[^\P{C}\t\n]/u.test(text) : !/[^ -~\t\n]/.test(text);
  return printable ? text : undefined;
}

/** The text of a key in UTF-8 or UTF-16. Undefined for a binary file. */
export function textOf(bytes: Buffer): string | undefined {
  return utf8Text(bytes) ?? utf16Text(bytes);
}

function parseDigits(typed: string): number {
  return Number(typed.replaceAll('O', '0').replace(/[IL]/g, '1'));
}

/** Undefined unless the key holds exactly one share. */
export function shareHeaderOf(bytes: Buffer): { threshold: number; number: number } | undefined {
  const text = bytes.length <= MAX_SHARE_FILE_BYTES ? (textOf(bytes) ?? '') : '';
  const [match, another] = text.replace(/[\s-]/g, '').toUpperCase().matchAll(SHARE_START);
  if (!match || another) return undefined;
  const [threshold = 0, number = 0] = match.slice(1).map(parseDigits);
  return threshold >= 2 && threshold <= 255 ? { threshold, number } : undefined;
}

/** Takes the bytes that a release gives, so a sealed key must be opened first. */
export function kindOf(bytes: Buffer): KeyKind {
  if (isAgeFile(bytes)) return { kind: 'age', threshold: undefined };
  const text = textOf(bytes);
  if (text === undefined) return { kind: 'file', threshold: undefined };
  if (text.trimStart().startsWith('-----BEGIN AGE ENCRYPTED FILE-----')) return { kind: 'age', threshold: undefined };
  const threshold = shareHeaderOf(bytes)?.threshold;
  return { kind: threshold ? 'share' : 'text', threshold };
}

/** As `kindOf`, with what only the config knows: that an age file holds a share, or that the key opens archives. */
export function kindOfRelease(key: Key, bytes: Buffer): KeyKind {
  const found = kindOf(bytes);
  const { threshold, recipient } = key;
  if (found.kind === 'age') return { ...found, threshold, recipient };
  return found.kind === 'text' ? { ...found, recipient } : found;
}
