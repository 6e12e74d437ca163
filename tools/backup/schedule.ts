// The archives that the config's `backup` section asks for: one file for each month, replaced every night.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import type { CommandContext } from '../../src/config/context.ts';
import { Failure } from '../../src/util/errors.ts';
import { makeFolder } from '../edit/write.ts';
import { readOriginOf } from './previous.ts';

const SUFFIX = '.tar.gz.age';

/** Several hosts may share one folder. */
function prefix(): string {
  return `emergency-access-${hostname().replace(/[^\w.-]/g, '_')}-`;
}

/** The path of the archive for the month of `now`. */
export function monthlyArchive(directory: string, now: number): string {
  return join(directory, `${prefix()}${new Date(now).toISOString().slice(0, 7)}${SUFFIX}`);
}

/** This host's archives of the months before that of `current`, newest first. Kept archives are not among them. */
export function earlierArchives(current: string): string[] {
  const isMonthly = (name: string): boolean =>
    name.startsWith(prefix()) &&
    name.endsWith(SUFFIX) &&
    /^\d{4}-\d\d$/.test(name.slice(prefix().length, -SUFFIX.length));
  const directory = dirname(current);
  const names = readdirSync(directory, { withFileTypes: true }).filter(
    (entry) => entry.isFile() && isMonthly(entry.name),
  );
  const paths = names.map(({ name }) => join(directory, name));
  return paths
    .filter((path) => path < current)
    .sort()
    .reverse();
}

/** Creates the folder for the first backup. Later, a missing folder is more likely a disk that is not mounted. */
export function prepareDirectory({ store }: CommandContext, directory: string): void {
  if (existsSync(directory)) return;
  const last = store.bestEffort('watch').get('backup')?.succeeded?.file;
  if (last === undefined || dirname(last) !== directory) makeFolder(directory);
  else {
    const message = `${directory} is gone, with the earlier backups. Mount its disk, or create the folder again.`;
    throw new Failure(message, { code: 'file_error' });
  }
}

/** Whether an archive has the state, and was made without a warning about its files. */
async function isGood(archive: string): Promise<boolean> {
  const origin = await readOriginOf(archive);
  return origin?.state === true && origin.doubts === undefined;
}

/**
 * Deletes all but the newest `keep` monthly archives, and returns their paths. It counts files and not dates, so a
 * wrong clock cannot empty the folder. The newest good archive stays, however old it is.
 */
export async function prune(current: string, keep: number): Promise<string[]> {
  const pruned: string[] = [];
  let hasGood = false;
  for (const [index, archive] of [current, ...earlierArchives(current)].entries()) {
    const isNewestGood: boolean = !hasGood && (await isGood(archive));
    hasGood ||= isNewestGood;
    if (index < keep || isNewestGood) continue;
    rmSync(archive);
    pruned.push(archive);
  }
  return pruned;
}
