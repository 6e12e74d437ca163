// The private folders in which `backup` and `restore` prepare their files. Each has a StateLock, held by its command.
import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { DATABASE_FILE } from './database.ts';
import { StateLock } from './state-lock.ts';

const PREFIX = '.emergency-access-scratch-';

export function scratchPath(parent: string): string {
  return join(parent, PREFIX + randomBytes(6).toString('hex'));
}

function isScratch(parent: string, name: string): boolean {
  const ofVersion1 = /^\.copy-\w{6}$/.test(name) && existsSync(join(parent, name, DATABASE_FILE));
  return name.startsWith(PREFIX) || ofVersion1;
}

/** Removes those whose command is gone, as after a power cut. What cannot be removed is left for the next time. */
export function sweepScratch(parent: string): void {
  let names: string[] = [];
  unlessRefused(() => {
    names = readdirSync(parent).filter((name) => isScratch(parent, name));
  });
  for (const folder of names.map((name) => join(parent, name))) {
    const lock = new StateLock(folder);
    if (!lock.take('exclusive')) continue;
    lock.release();
    unlessRefused(() => rmSync(folder, { recursive: true, force: true }));
  }
}

function unlessRefused(work: () => void): void {
  try {
    work();
  } catch {
    // Another user's, or on a disk that is read-only.
  }
}
