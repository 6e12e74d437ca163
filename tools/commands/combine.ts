import type { Command } from 'commander';
import { Failure } from '../../src/util/errors.ts';
import { findShares } from '../keys/find-shares.ts';
import { RepeatedShare, ShareCollector } from '../keys/shares.ts';
import { addFiles, printSecret } from '../recover/share-files.ts';
import { describe } from '../terminal/command.ts';
import { ask, onTerminal } from '../terminal/prompt.ts';

/** Adds the shares on a typed line. Returns an error to show if it has a typo or nothing new, and more shares are needed. */
function addLine(collector: ShareCollector, line: string, name: string): string | undefined {
  const before = collector.progress.count;
  const typos: string[] = [];
  const repeats: string[] = [];
  for (const found of findShares(line, name)) {
    try {
      if (found instanceof Failure) typos.push(found.message);
      else collector.add(found);
    } catch (error) {
      if (!(error instanceof RepeatedShare)) throw error;
      repeats.push(error.message);
    }
  }
  const { count, needed } = collector.progress;
  if (count >= needed) return undefined;
  return typos[0] ?? (count > before ? undefined : repeats[0]);
}

/** Asks for shares on the terminal. A typo is reported while its line can still be edited. */
async function addTyped(collector: ShareCollector): Promise<void> {
  for (let line = 1; !collector.mixed; line++) {
    const { count, needed } = collector.progress;
    if (count >= needed) return;
    await ask({
      message: count === 0 ? 'Type a share' : `Type another share (${count + 1} of ${needed})`,
      lines: 'join',
      check: (text) => addLine(collector, text, `Line ${line}`),
    });
  }
}

async function combine(files: string[]): Promise<void> {
  const collector = new ShareCollector();
  if (files.length === 0 && onTerminal()) await addTyped(collector);
  else await addFiles(collector, files.length > 0 ? files : ['-']);
  // With shares of two sets, it is not clear which secret is wanted.
  const recovered = collector.mixed ? undefined : await collector.recover();
  if (!recovered) throw new Failure(collector.explainFailure());
  printSecret(recovered);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Combine shares, and print the secret',
    examples: ['combine share-1.txt share-3.txt > disk.key', 'combine'],
  })
    .argument('[file...]', 'files of shares (default: type them in, or stdin)')
    .action(combine);
}
