// What combine and fetch share: reading shares, and printing the secret.

import { parseShare, separateShares } from '../../src/keys/share.ts';
import type { Recovered, ShareCollector } from '../../src/keys/shares.ts';
import { Failure } from '../../src/util/errors.ts';
import { MAX_FILE_BYTES } from '../../src/util/files.ts';
import { decodeText } from '../../src/util/text.ts';
import { inputName, readInput } from '../terminal/input.ts';

/** Room for the longest share as UTF-16, with a line break after each group. */
const MAX_BYTES = 4 * MAX_FILE_BYTES;

/** Runs `work`. A Failure is printed and passed over, since other shares may do. */
async function tolerate(work: () => unknown): Promise<void> {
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
    const place = inputName(file);
    await tolerate(async () => {
      const text = decodeText(await readInput(file, MAX_BYTES));
      if (text === undefined) throw new Failure(`${place} is not a share: it is not UTF-8 or UTF-16 text.`);
      const lines = separateShares(text);
      for (const [i, line] of lines.entries()) {
        const name = lines.length > 1 ? `${place} (part ${i + 1})` : place;
        await tolerate(() => collector.add({ ...parseShare(line, name), name }));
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
