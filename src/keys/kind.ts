// Detects whether a key is text, a binary file, a share or an age file, so that its holder is told what to do with it.
import type { Key } from '../config/schema.ts';
import { decodeText } from '../util/text.ts';
import { asKeyPart } from './file.ts';

export type KeyKind = Pick<Key, 'kind' | 'threshold'>;

/**
 * A share's header and the least data that can follow it. This is enough to choose the wording of a page, so the daemon
 * does not load the share parser (tools/keys/).
 */
const SHARE_START = /EAS[1IL][\dA-Z]{8}T([\dOIL]{3})N[\dOIL]{3}[\dA-Z]{40}/g;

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

/** The threshold of the share in a text. Undefined unless the text holds exactly one share. */
function shareThreshold(text: string): number | undefined {
  const [match, another] = text.replace(/[\s-]/g, '').toUpperCase().matchAll(SHARE_START);
  if (!match?.[1] || another) return undefined;
  const threshold = Number(match[1].replaceAll('O', '0').replace(/[IL]/g, '1'));
  return threshold >= 2 && threshold <= 255 ? threshold : undefined;
}

/** Takes the bytes that a release gives, so a sealed key must be opened first. */
export function kindOf(bytes: Buffer): KeyKind {
  if (bytes.toString('latin1', 0, 22) === 'age-encryption.org/v1\n') return { kind: 'age', threshold: undefined };
  const { key_part, encoding } = asKeyPart(bytes);
  const text = encoding ? utf16Text(bytes) : key_part;
  if (text === undefined) return { kind: 'file', threshold: undefined };
  if (text.trimStart().startsWith('-----BEGIN AGE ENCRYPTED FILE-----')) return { kind: 'age', threshold: undefined };
  const threshold = shareThreshold(text);
  return { kind: threshold ? 'share' : 'text', threshold };
}

/** As `kindOf`, with the config's threshold for an age file: its bytes cannot show that it holds a share. */
export function kindOfRelease(key: Key, bytes: Buffer): KeyKind {
  const found = kindOf(bytes);
  return found.kind === 'age' ? { ...found, threshold: key.threshold } : found;
}
