// Lists the files and folders that go into a zip file, under names that Windows, macOS and phones can all unpack.
import { readdirSync, type Stats, statSync } from 'node:fs';
import { basename, extname, resolve } from 'node:path';
import { codeOf, Failure, messageOf } from '../../src/util/errors.ts';
import { oneLine } from '../../src/util/text.ts';
import { formatSize } from '../recover/format-size.ts';

export interface Entry {
  /** On disk. It is kept as bytes, since a file's name need not be UTF-8. */
  path: Buffer;
  /** In the zip file, with "/" between folders. */
  name: string;
  stats: Stats;
}

export interface Listing {
  /** Each folder comes before its contents. */
  entries: Entry[];
  fileCount: number;
  totalBytes: number;
  /** What was renamed or left out. */
  warnings: string[];
}

const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

/** A path as it is safe to print. */
export function displayPath(path: Buffer): string {
  return oneLine(path.toString(), 500);
}

/** As in "3 files (1.5 MB)". */
export function describeListing({ fileCount, totalBytes }: Listing): string {
  return `${fileCount} ${fileCount === 1 ? 'file' : 'files'} (${formatSize(totalBytes, 'en')})`;
}

export function cannotRead(path: Buffer, error: unknown): Failure {
  const reasons: Record<string, string> = {
    ENOENT: 'does not exist, or is a link to something that does not',
    EACCES: 'cannot be read by this user',
    ELOOP: 'is a link that leads in a circle',
  };
  const reason = reasons[codeOf(error) ?? ''] ?? `cannot be read (${oneLine(messageOf(error))})`;
  return new Failure(`${displayPath(path)} ${reason}.`);
}

function orCannotRead<T>(path: Buffer, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw cannotRead(path, error);
  }
}

function isSameFile(a: Stats, b: Stats): boolean {
  return a.dev === b.dev && a.ino === b.ino;
}

/** Replaces what Windows does not allow in a name. */
function portableName(name: string): string {
  const allowed = name.replace(/[\p{Cc}<>:"\\|?*\ufffd]|[. ]$/gu, '_');
  return WINDOWS_DEVICE.test(allowed) ? `_${allowed}` : allowed;
}

/** Numbers a name that is taken in its folder. Windows and macOS ignore case, so this does too. */
function uniqueName(name: string, taken: Set<string>): string {
  const extension = extname(name);
  const stem = name.slice(0, name.length - extension.length);
  let unique = name;
  for (let n = 2; taken.has(unique.toLowerCase()); n++) unique = `${stem} (${n})${extension}`;
  taken.add(unique.toLowerCase());
  return unique;
}

interface Folder {
  /** Its name in the zip file with a final "/", or empty at the top. */
  prefix: string;
  takenNames: Set<string>;
  /** This folder and those above it, to notice a link that leads back up. */
  ancestors: Stats[];
}

/**
 * Each path goes in under its last name, and a folder with all that is in it. Symbolic links are followed. `output` is
 * the archive itself, which is left out where it lies in one of the folders. Throws a Failure.
 */
export function listEntries(paths: string[], output?: string): Listing {
  const listing: Listing = { entries: [], fileCount: 0, totalBytes: 0, warnings: [] };
  const outputStats = output === undefined ? undefined : statSync(output, { throwIfNoEntry: false });

  const add = (path: Buffer, ownName: string, parent: Folder): void => {
    const stats = orCannotRead(path, () => statSync(path));
    let skipReason: string | undefined;
    if (!stats.isFile() && !stats.isDirectory()) skipReason = 'is not a regular file or a folder';
    if (parent.ancestors.some((folder) => isSameFile(folder, stats))) skipReason = 'is a link to a folder above it';
    if (outputStats && isSameFile(outputStats, stats)) skipReason = 'is the archive itself';
    if (skipReason) {
      if (parent.prefix === '') throw new Failure(`${displayPath(path)} ${skipReason}.`);
      listing.warnings.push(`${displayPath(path)} is left out, because it ${skipReason}.`);
      return;
    }

    const wanted = ownName.normalize('NFC');
    const name = parent.prefix + uniqueName(portableName(wanted), parent.takenNames);
    if (name !== parent.prefix + wanted) {
      listing.warnings.push(`${displayPath(path)} is stored as "${name}", so that it can be unpacked on any system.`);
    }
    listing.entries.push({ path, name, stats });
    if (stats.isFile()) {
      listing.fileCount++;
      listing.totalBytes += stats.size;
      return;
    }
    const folder = { prefix: `${name}/`, takenNames: new Set<string>(), ancestors: [...parent.ancestors, stats] };
    for (const child of orCannotRead(path, () => readdirSync(path, 'buffer')).sort(Buffer.compare)) {
      add(Buffer.concat([path, Buffer.from('/'), child]), child.toString(), folder);
    }
  };

  const top = { prefix: '', takenNames: new Set<string>(), ancestors: [] };
  if (paths.includes('')) throw new Failure('A path is empty.');
  for (const path of new Set(paths.map((given) => resolve(given))))
    add(Buffer.from(path), basename(path) || 'root', top);
  if (listing.fileCount === 0) throw new Failure(`There are no files in ${paths.join(', ')}.`);
  return listing;
}
