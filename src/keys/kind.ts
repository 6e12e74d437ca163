// What a key's bytes are, for telling its holder what to do with them.
import type { Key } from '../config/schema.ts';
import { Failure } from '../util/errors.ts';
import { decodeText } from '../util/text.ts';
import { asKeyPart } from './file.ts';
import { findShares } from './find-shares.ts';

export type KeyKind = Pick<Key, 'kind' | 'threshold'>;

/** The text of a key that Windows saved as UTF-16. Random bytes can decode as that too, so it needs a mark or ASCII. */
export function utf16Text(bytes: Buffer): string | undefined {
  const marked = /^(fffe|feff)/.test(bytes.toString('hex', 0, 2));
  const text = marked || bytes.includes(0) ? decodeText(bytes) : undefined;
  return text !== undefined && (marked ? !/[^\P{C}\t\n]/u.test(text) : /^[ -~\t\n]+$/.test(text)) ? text : undefined;
}

/** `bytes` are those of a release. */
export function kindOf(bytes: Buffer): KeyKind {
  if (bytes.toString('latin1', 0, 22) === 'age-encryption.org/v1\n') return { kind: 'age', threshold: undefined };
  const { key_part, encoding } = asKeyPart(bytes);
  const text = encoding ? utf16Text(bytes) : key_part;
  if (text === undefined) return { kind: 'file', threshold: undefined };
  if (text.trimStart().startsWith('-----BEGIN AGE ENCRYPTED FILE-----')) return { kind: 'age', threshold: undefined };
  const [share, ...others] = findShares(text, '');
  const isShare = share && !(share instanceof Failure) && others.length === 0;
  return isShare ? { kind: 'share', threshold: share.threshold } : { kind: 'text', threshold: undefined };
}
