import type { Command } from 'commander';
import { Failure } from '../../src/errors.ts';
import { parseShare } from '../../src/keys/share.ts';
import { Pile } from '../../src/keys/shares.ts';
import { describe } from '../lib/command.ts';
import { ask, onTerminal } from '../lib/prompt.ts';
import { addFiles, printSecret } from '../lib/shares.ts';

/** A typo is pointed out while the line can still be edited. */
async function addTyped(pile: Pile): Promise<void> {
  for (let count = 0, needed = 2; count < needed && !pile.mixed; count++) {
    const name = `Line ${count + 1}`;
    const check = (line: string): string | undefined => {
      try {
        const share = parseShare(line, name);
        pile.add({ ...share, name });
        needed = share.threshold;
        return undefined;
      } catch (error) {
        if (error instanceof Failure) return error.message;
        throw error;
      }
    };
    await ask({ message: count === 0 ? 'Type a share' : `Type another share (${count + 1} of ${needed})`, check });
  }
}

async function combine(files: string[]): Promise<void> {
  const pile = new Pile();
  if (files.length === 0 && onTerminal()) await addTyped(pile);
  else await addFiles(pile, files.length > 0 ? files : ['-']);
  // With two sets at hand there is no telling which secret is wanted.
  const recovered = pile.mixed ? undefined : await pile.recover();
  if (!recovered) throw new Failure(pile.shortfall());
  printSecret(recovered);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Print the secret that enough shares give',
    examples: ['combine share-1.txt share-3.txt > disk.key', 'combine'],
  })
    .argument('[file...]', 'files of shares (default: type them in, or stdin)')
    .action(combine);
}
