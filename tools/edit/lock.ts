// Lets only one command at a time edit the config in a folder.
import { accessSync, constants } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { FileLock } from '../../src/store/file-lock.ts';
import { Failure } from '../../src/util/errors.ts';
import { MINUTE } from '../../src/util/time.ts';
import { cannotWrite } from './write.ts';

/** An edit asks no questions while it holds the lock, and takes under a second. */
const TIMEOUT = 2 * MINUTE;
const RETRY_MS = 50;

export async function withLock<T>(folder: string, work: () => T | Promise<T>): Promise<T> {
  try {
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw cannotWrite(folder, error);
  }
  const lock = new FileLock(join(folder, '.edit.lock'));
  const deadline = performance.now() + TIMEOUT;
  while (!lock.acquire()) {
    if (performance.now() > deadline)
      throw new Failure(`Another command is editing the config in ${folder}. Try again later.`, { code: 'conflict' });
    await sleep(RETRY_MS);
  }
  try {
    return await work();
  } finally {
    lock.releaseAndDelete();
  }
}
