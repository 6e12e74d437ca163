// Chooses the name under which a released key is saved.
import { basename } from 'node:path';
import type { Key } from '../config/schema.ts';
import { detectExtension } from './file-types.ts';
import { kindOf, shareHeaderOf } from './kind.ts';

const EXTENSIONS = { text: '.txt', share: '.txt', age: '.age', file: '.bin' };

/** A name made from the key's id and what the bytes are, such as "will.pdf" or "estate-share-2.txt". */
export function nameFromId(id: string, bytes: Buffer): string {
  const extension = detectExtension(bytes);
  if (extension) return id + extension;
  const share = shareHeaderOf(bytes);
  return share ? `${id}-share-${share.number}.txt` : id + EXTENSIONS[kindOf(bytes).kind ?? 'text'];
}

/** True for the names that commands give to key files: ID.key or ID.age, perhaps with a number. */
export function isNamedByCommand({ id, file }: Pick<Key, 'id' | 'file'>): boolean {
  const name = basename(file);
  return name.startsWith(id) && /^(\.\d+)?\.(key|age)$/.test(name.slice(id.length));
}

/**
 * `bytes` are those of a release. A file that the owner named keeps its name, unless it is a share: the shares of one
 * secret often have the same name on every host.
 */
export function downloadName(key: Pick<Key, 'id' | 'file' | 'sealed' | 'filename'>, bytes: Buffer): string {
  if (key.filename) return key.filename;
  const keepsName = !key.sealed && !isNamedByCommand(key) && !shareHeaderOf(bytes);
  return keepsName ? basename(key.file) : nameFromId(key.id, bytes);
}
