// Keeps a key's `filename` fitting when a command stores new content.
import { basename } from 'node:path';
import type { Key } from '../../src/config/schema.ts';
import { downloadName, nameFromId } from '../../src/keys/download-name.ts';
import { kindOf } from '../../src/keys/kind.ts';
import type { Edit } from '../edit/edit.ts';
import type { Content } from './key-source.ts';

/** Such as ".pdf", ".tar.gz" or ".pdf.age". */
const EXTENSION = /(\.[a-z]\w{1,3}(?=\.(age|gpg|gz|xz|bz2|zst)$))?\.(?!\d+$)\w{1,8}$/i;
const SHARE_NUMBER = /-share-\d+/;
/** These say nothing about a file's type. */
const GENERIC = ['.txt', '.bin', '.age'];

/** What follows the id in the name: an extension, and for a share its number before that. */
function suffixFor({ plain, source = '' }: Content, toHolders: boolean): string {
  const detected = nameFromId('', plain);
  const [ofSource] = EXTENSION.exec(basename(source)) ?? [];
  // Few devices open a .key file as text.
  const keepsDetected = SHARE_NUMBER.test(detected) || (detected === '.txt' && ofSource === '.key');
  const suffix = keepsDetected ? detected : (ofSource ?? detected);
  if (!toHolders) return suffix;
  return GENERIC.includes(suffix) ? '.age' : `${suffix}.age`;
}

/** A name that the key has already keeps its stem. It keeps its extension too, unless the type has changed. */
function updatedName(name: string, suffix: string, sameKind: boolean): string {
  const saysNothingNew = GENERIC.includes(suffix) || SHARE_NUMBER.test(suffix);
  if (sameKind && saysNothingNew && !SHARE_NUMBER.test(name)) return name;
  return name.replace(EXTENSION, '').replace(SHARE_NUMBER, '') + suffix;
}

/**
 * Writes `filename` only where the default name would not fit. `key` has the new `file` and `sealed`, and the old
 * `filename` and `kind`, if any.
 */
export function noteFilename(
  { main }: Edit,
  key: Pick<Key, 'id' | 'file' | 'sealed'> & Partial<Pick<Key, 'filename' | 'kind'>>,
  content: Content,
  toHolders: boolean,
): void {
  const { id, filename } = key;
  const suffix = suffixFor(content, toHolders);
  const byDefault = toHolders ? `${id}.age` : downloadName({ ...key, filename: undefined }, content.plain);
  const sameKind = !key.kind || key.kind === (toHolders ? 'age' : kindOf(content.plain).kind);
  const namedByOwner = !toHolders && byDefault !== nameFromId(id, content.plain);
  const current = filename ?? (namedByOwner ? byDefault : undefined);
  const name = current === undefined ? id + suffix : updatedName(current, suffix, sameKind);
  if (name !== (filename ?? byDefault)) main.set(['keys', id, 'filename'], name === byDefault ? undefined : name);
}
