// Reads a key from the files and folders that a flag or an answer names.
import { existsSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { isBlank, keyTooLarge, MAX_KEY_BYTES, readKeyBytes } from '../../src/keys/file.ts';
import { Failure, messageOf } from '../../src/util/errors.ts';
import { describeListing, listEntries } from '../pack/entries.ts';
import { ask } from '../terminal/prompt.ts';

export interface Content {
  plain: Buffer;
  /** Of a generated SSH or age key. */
  public_key?: string;
  /** The file that it was read from, if that was a single one. */
  source?: string;
  /** Set if several files or a folder were made into a zip file. */
  zip?: { description: string; warnings: string[] };
}

function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

async function zipPaths(paths: string[]): Promise<Content> {
  const listing = listEntries(paths);
  const description = describeListing(listing);
  const tooLarge = keyTooLarge(`A zip file of ${description}`);
  if (listing.totalBytes > MAX_KEY_BYTES) throw tooLarge;
  const { zipStream } = await import('../pack/zip.ts');
  const plain = await buffer(zipStream(listing, { undated: true }));
  if (plain.length > MAX_KEY_BYTES) throw tooLarge;
  return { plain, zip: { description, warnings: listing.warnings } };
}

/** One file is taken as it is. Several files, or a folder, become a zip file. */
export async function readKeyPaths(given: string[]): Promise<Content> {
  if (given.includes('')) throw new Failure('A path is empty.', { code: 'file_error' });
  const [source = '', ...others] = new Set(given.map((path) => resolve(path)));
  if (others.length > 0 || isFolder(source)) return zipPaths(given);
  const plain = readKeyBytes(source);
  if (isBlank(plain)) throw new Failure(`${source} is empty`, { code: 'file_error' });
  return { plain, source };
}

/** Reads a path as a shell would: with `~`, or with the quotes or backslashes that dropping a file on a terminal adds. */
function typedPath(answer: string): string {
  if (existsSync(answer)) return resolve(answer);
  const text = answer.trim();
  const bare = /^(['"])(.*)\1$/.exec(text)?.[2] ?? text.replace(/\\(.)/g, '$1');
  return resolve(bare.replace(/^~(?=\/)/, homedir));
}

/** Asks until the answer names a folder, or a file that can be a key. */
export async function askPath(message: string): Promise<string> {
  const check = (answer: string): string | undefined => {
    const path = typedPath(answer);
    try {
      return !isFolder(path) && isBlank(readKeyBytes(path)) ? 'That file is empty.' : undefined;
    } catch (error) {
      return `${messageOf(error)}.`;
    }
  };
  return typedPath(await ask({ message, check }));
}
