import { lstatSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { isBlank } from '../../src/keys/file.ts';
import { Failure } from '../../src/util/errors.ts';
import { createFile, makeFolder } from '../edit/write.ts';
import { MAX_SECRET_BYTES, MAX_SHARES, splitSecret } from '../keys/shares.ts';
import { type CommonOptions, describe, report, UsageError } from '../terminal/command.ts';
import { askSecretBytes } from '../terminal/prompt.ts';

interface Options extends CommonOptions {
  threshold: string;
  shares: string;
  out: string;
}

function count(flag: string, text: string, least: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= MAX_SHARES) return Number(text);
  throw new UsageError(`${flag} must be a whole number from ${least} to ${MAX_SHARES}.`);
}

async function split(options: Options): Promise<void> {
  const threshold = count('--threshold', options.threshold, 2);
  const shares = count('--shares', options.shares, threshold);
  const files = Array.from({ length: shares }, (_, i) => join(options.out, `share-${i + 1}.txt`));
  const taken = files.find((file) => lstatSync(file, { throwIfNoEntry: false }));
  if (taken) throw new Failure(`${taken} exists already. Give --out an empty folder, so that sets do not mix.`);

  const secret = await askSecretBytes('Secret', MAX_SECRET_BYTES);
  if (secret.length === 0) throw new Failure('stdin is empty: there is no secret to split.');
  if (isBlank(secret)) throw new Failure('The secret is empty but for white space: there is nothing to split.');
  const lines = await splitSecret(secret, threshold, shares);

  makeFolder(resolve(options.out));
  for (const [i, file] of files.entries()) {
    try {
      createFile(file, `${lines[i]}\n`, { mode: 0o600 });
    } catch (error) {
      for (const written of files.slice(0, i)) rmSync(written);
      throw error;
    }
  }
  const ending = secret.at(-1) === 0x0a ? ', the last of them a line end' : '';
  console.error(`Any ${threshold} of these ${shares} shares give the secret: ${secret.length} bytes${ending}.`);
  report(options, { threshold, shares, bytes: secret.length, files }, files.join('\n'));
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Split the secret on stdin into shares, of which any K give it back and fewer give nothing',
    examples: ['split --threshold 2 --shares 3 --out shares < disk.key'],
    json: true,
  })
    .requiredOption('-k, --threshold <K>', 'how many shares give the secret')
    .requiredOption('-n, --shares <N>', 'how many shares to make')
    .requiredOption('-o, --out <dir>', 'the folder for share-1.txt, share-2.txt, …')
    .action(split);
}
