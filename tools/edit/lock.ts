// One edit of a config at a time. Each command puts down a marker with its process id, then looks for others, and
// steps back if it sees one. No marker is ever taken over, so clearing a dead command's cannot harm a live one's.
import { randomInt } from 'node:crypto';
import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, Failure } from '../../src/util/errors.ts';
import { MINUTE } from '../../src/util/time.ts';
import { cannotWrite } from './write.ts';

const MARKER = /^\.edit-([1-9]\d*)\.lock$/;
/** An edit asks no questions and takes under a second. Past this, the id belongs to some other process. */
const STALE_AFTER = MINUTE;

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

function otherHolder(folder: string): string | undefined {
  return readdirSync(folder).find((name) => {
    const pid = Number(MARKER.exec(name)?.[1]);
    const made = pid && pid !== process.pid && statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs;
    if (!made) return false;
    if (isRunning(pid) && Math.abs(Date.now() - made) < STALE_AFTER) return true;
    rmSync(join(folder, name), { force: true });
    return false;
  });
}

export async function withLock<T>(folder: string, work: () => T | Promise<T>): Promise<T> {
  const marker = join(folder, `.edit-${process.pid}.lock`);
  for (const start = performance.now(); performance.now() - start < 2 * STALE_AFTER; await sleep(randomInt(20, 200))) {
    try {
      rmSync(marker, { force: true });
      writeFileSync(marker, '', { flag: 'wx' });
    } catch (error) {
      throw cannotWrite(folder, error);
    }
    try {
      if (!otherHolder(folder)) return await work();
    } finally {
      rmSync(marker, { force: true });
    }
  }
  throw new Failure(`Other commands keep editing the config in ${folder}. Try again later.`);
}
