// What combine and fetch share: reading shares, and printing the secret.

import { Failure } from '../../src/util/errors.ts';
import { MAX_FILE_BYTES } from '../../src/util/files.ts';
import { findShares } from '../keys/find-shares.ts';
import type { Recovered, ShareCollector } from '../keys/shares.ts';
import { asText } from '../keys/wrapping.ts';
import { inputName, readInput } from '../terminal/input.ts';

/** Room for the longest share as UTF-16, with a line break after each group. */
const MAX_BYTES = 4 * MAX_FILE_BYTES;

/** Runs `work`. A Failure is printed and passed over, since other shares may do. */
export async function tolerate(work: () => unknown): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    console.error(error.message);
  }
}

/** Adds each share that the files hold, and says what is wrong with the rest. */
export async function addFiles(collector: ShareCollector, files: string[]): Promise<void> {
  for (const file of files) {
    await tolerate(async () => {
      for (const found of findShares(asText(await readInput(file, MAX_BYTES)), inputName(file))) {
        if (found instanceof Failure) console.error(found.message);
        else await tolerate(() => collector.add(found));
      }
    });
  }
}

/** The exact bytes on stdout. A terminal gets a line end after them, on stderr. */
export function printSecret({ secret, from }: Recovered): void {
  console.error(`Recovered ${secret.length} bytes from ${from.map(({ name }) => name).join(', ')}.`);
  process.stdout.write(secret);
  if (process.stdout.isTTY && secret.at(-1) !== 0x0a) console.error();
}
