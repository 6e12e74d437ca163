import type { Command } from 'commander';
import { parseShare } from '../../src/keys/share.ts';
import { ShareCollector } from '../../src/keys/shares.ts';
import { Failure } from '../../src/util/errors.ts';
import { addFiles, printSecret } from '../recover/shares.ts';
import { describe } from '../terminal/command.ts';
import { ask, onTerminal } from '../terminal/prompt.ts';

/** A typo is pointed out while the line can still be edited. */
async function addTyped(collector: ShareCollector): Promise<void> {
  for (let count = 0, needed = 2; count < needed && !collector.mixed; count++) {
    const name = `Line ${count + 1}`;
    const check = (line: string): string | undefined => {
      try {
        const share = parseShare(line, name);
        collector.add({ ...share, name });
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
  const collector = new ShareCollector();
  if (files.length === 0 && onTerminal()) await addTyped(collector);
  else await addFiles(collector, files.length > 0 ? files : ['-']);
  // With two sets at hand there is no telling which secret is wanted.
  const recovered = collector.mixed ? undefined : await collector.recover();
  if (!recovered) throw new Failure(collector.shortfall());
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
