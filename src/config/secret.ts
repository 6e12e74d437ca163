import { messageOf } from '../util/errors.ts';
import { readSmallFile } from '../util/files.ts';
import { decodeText } from '../util/text.ts';
import { type Field, path, type Scalar, text } from './fields.ts';
import type { ConfigNode } from './source.ts';

/** The text of the file that a spot names, less one final line end. */
export function readNamedFile(spot: ConfigNode): string | undefined {
  const file = path.read(spot);
  try {
    const content = file ? decodeText(readSmallFile(file)) : undefined;
    if (content?.trim()) return content.replace(/\n$/, '');
    spot.fail('names a file that is empty or not text.', { unreadable: true });
  } catch (error) {
    spot.fail(`cannot be used: ${messageOf(error)}.`, { unreadable: true });
  }
  return undefined;
}

/** What a server may repeat in place of the whole: an address's path and the tokens in it, a token less its prefix. */
function partsOf(value: string): string[] {
  const { pathname = '', search = '' } = URL.parse(value) ?? {};
  const parts = [...(pathname + search).split(/[/?&=]/), value.replace(/^(\d+:|whsec_)/, '')];
  // Plain words are left alone, or a path that ends in /emergency-access would blank that name everywhere.
  const tokens = parts.filter((part) => part.length >= 16 && /[\dA-Z]/.test(part));
  return pathname.length > 12 ? [pathname.slice(1), ...tokens] : tokens;
}

/** An option that is kept out of logs and errors, and that may be read from the file named by `X_file`. */
export function secret(field: Scalar<string> = text): Field<string> {
  const read = (spot: ConfigNode): string => {
    const value = spot.path.endsWith('_file') ? field.readText(readNamedFile(spot) ?? '', spot) : field.read(spot);
    for (const one of [value, ...partsOf(value)]) spot.source.secrets.add(one);
    return value;
  };
  return { schema: field.schema, read, secret: true };
}
