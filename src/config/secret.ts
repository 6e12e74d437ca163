import { messageOf } from '../errors.ts';
import { readSmallFile } from '../files.ts';
import { decodeText } from '../text.ts';
import { type Field, path, type Scalar, text } from './fields.ts';
import type { Spot } from './source.ts';

/** The text of the file that a spot names, less one final line end. */
export function readNamedFile(spot: Spot): string | undefined {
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

/** An option that is kept out of logs and errors, and that may be read from the file named by `X_file`. */
export function secret(field: Scalar<string> = text): Field<string> {
  const read = (spot: Spot): string => {
    const value = spot.path.endsWith('_file') ? field.readText(readNamedFile(spot) ?? '', spot) : field.read(spot);
    spot.source.secrets.add(value);
    // A server may repeat just the path of a secret address.
    const address = URL.parse(value);
    if (address && address.pathname.length > 12) spot.source.secrets.add(address.pathname.slice(1));
    return value;
  };
  return { schema: field.schema, read, secret: true };
}
