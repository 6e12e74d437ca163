// Reads share files and prints the secret, for `combine` and `fetch`.

import { MAX_KEY_FILE_BYTES } from '../../src/keys/file.ts';
import { Failure } from '../../src/util/errors.ts';
import { findShares } from '../keys/find-shares.ts';
import type { Recovered, ShareCollector } from '../keys/shares.ts';
import { asText } from '../keys/wrapping.ts';
import { inputName, readInput } from '../terminal/input.ts';

/** Runs `work`. A Failure is printed and not thrown, since the other shares may be enough. */
export async function printFailure(work: () => unknown): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    console.error(error.message);
  }
}

/** Adds each valid share in the files, and prints an error for each invalid one. */
export async function addFiles(collector: ShareCollector, files: string[]): Promise<void> {
  for (const file of files) {
    await printFailure(async () => {
      for (const found of findShares(asText(await readInput(file, MAX_KEY_FILE_BYTES)), inputName(file))) {
        if (found instanceof Failure) console.error(found.message);
        else await printFailure(() => collector.add(found));
      }
    });
  }
}

/** Writes the exact bytes to stdout. On a terminal, a line end follows on stderr. */
export function printSecret({ secret, from }: Recovered): void {
  console.error(`Recovered ${secret.length} bytes from ${from.map(({ name }) => name).join(', ')}.`);
  process.stdout.write(secret);
  if (process.stdout.isTTY && secret.at(-1) !== 0x0a) console.error();
}
