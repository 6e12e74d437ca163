// The private folders in which `backup` and `restore` prepare their files. The command holds a lock on each.
import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { DATABASE_FILE } from './database.ts';
import { folderLock } from './file-lock.ts';

const PREFIX = '.emergency-access-scratch-';

export function scratchPath(parent: string): string {
  return join(parent, PREFIX + randomBytes(6).toString('hex'));
}

function isScratch(parent: string, name: string): boolean {
  const fromRelease1_0 = /^\.copy-\w{6}$/.test(name) && existsSync(join(parent, name, DATABASE_FILE));
  return name.startsWith(PREFIX) || fromRelease1_0;
}

/** Removes scratch folders whose command is gone, as after a power cut. */
export function sweepScratch(parent: string): void {
  let names: string[] = [];
  ignoreErrors(() => {
    names = readdirSync(parent).filter((name) => isScratch(parent, name));
  });
  for (const folder of names.map((name) => join(parent, name))) {
    if (folderLock(folder).isTaken()) continue;
    ignoreErrors(() => rmSync(folder, { recursive: true, force: true }));
  }
}

function ignoreErrors(work: () => void): void {
  try {
    work();
  } catch {
    // The folder belongs to another user, or the disk is read-only.
  }
}
