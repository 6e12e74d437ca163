import { lstatSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { isBlank } from '../../src/keys/file.ts';
import { Failure } from '../../src/util/errors.ts';
import { createFile, makeFolder } from '../edit/write.ts';
import { generateAgeKey } from '../keys/generate.ts';
import { MAX_MULTIPLICATIONS, MAX_SECRET_BYTES, MAX_SHARES, maxSecretBytes, splitSecret } from '../keys/shares.ts';
import { type CommonOptions, describe, report, UsageError } from '../terminal/command.ts';
import { InputTooLarge } from '../terminal/input.ts';
import { askSecretBytes, progress } from '../terminal/prompt.ts';

interface Options extends CommonOptions {
  threshold: string;
  shares: string;
  out: string;
  generate?: 'age';
}

function parseCount(flag: string, text: string, least: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= MAX_SHARES) return Number(text);
  throw new UsageError(`${flag} must be a whole number from ${least} to ${MAX_SHARES}.`);
}

async function readSecret(threshold: number, shares: number): Promise<Buffer> {
  const limit = maxSecretBytes(threshold, shares);
  const secret = await askSecretBytes('Secret', limit).catch((error: unknown) => {
    if (!(error instanceof InputTooLarge)) throw error;
    throw new Failure(
      `The secret has more than ${limit} bytes, which is the limit for ${threshold} of ${shares} shares. For more, split a key with "--generate age" and encrypt the files to it with "emergency-access pack".`,
    );
  });
  if (secret.length === 0) throw new Failure('stdin is empty: there is no secret to split.');
  if (isBlank(secret)) throw new Failure('The secret is only white space: there is nothing to split.');
  return secret;
}

/** Writes all of the files or none. */
function writeShares(files: string[], lines: string[]): void {
  for (const [i, file] of files.entries()) {
    try {
      createFile(file, `${lines[i]}\n`, { mode: 0o600 });
    } catch (error) {
      for (const written of files.slice(0, i)) rmSync(written);
      throw error;
    }
  }
}

async function split(options: Options): Promise<void> {
  const threshold = parseCount('--threshold', options.threshold, 2);
  const shares = parseCount('--shares', options.shares, threshold);
  const files = Array.from({ length: shares }, (_, i) => join(options.out, `share-${i + 1}.txt`));
  const taken = files.find((file) => lstatSync(file, { throwIfNoEntry: false }));
  if (taken) throw new Failure(`${taken} exists already. Give --out an empty folder, so that sets do not mix.`);

  const ageKey = options.generate && (await generateAgeKey());
  const secret = ageKey ? Buffer.from(ageKey.text) : await readSecret(threshold, shares);
  const lines = await progress('Splitting', () => splitSecret(secret, threshold, shares));
  makeFolder(resolve(options.out));
  writeShares(files, lines);

  const recipient = ageKey?.public_key;
  const ending = secret.at(-1) === 0x0a ? ', the last of them a line end' : '';
  const what = recipient
    ? 'a new age key, which is stored nowhere else'
    : `the secret: ${secret.length} bytes${ending}`;
  console.error(`Any ${threshold} of these ${shares} shares give ${what}.`);
  const text = recipient ? [...files, `Recipient: ${recipient}`] : files;
  report(options, { threshold, shares, bytes: secret.length, files, recipient }, text.join('\n'));
  if (recipient) {
    console.error('The recipient is not secret. Keep this command, which encrypts files to the key:');
    console.error(`  emergency-access pack FILES --to ${recipient} --out files.html`);
  }
}

export function define(command: Command): void {
  const limit = `A secret may have ${MAX_SECRET_BYTES} bytes if K × N is at most 100, and ${MAX_MULTIPLICATIONS} / (K × N) bytes otherwise.`;
  describe(command, {
    summary: 'Split the secret on stdin into N shares. Any K of them recover it, and fewer reveal nothing',
    examples: [
      'split --threshold 2 --shares 3 --out shares < disk.key',
      'split --threshold 2 --shares 3 --out shares --generate age',
    ],
    json: true,
  })
    .requiredOption('-k, --threshold <K>', 'how many shares recover the secret')
    .requiredOption('-n, --shares <N>', `how many shares to make. ${limit}`)
    .requiredOption('-o, --out <dir>', 'the folder for share-1.txt, share-2.txt, …')
    .addOption(new Option('--generate <type>', 'split a new key for "pack", and print its recipient').choices(['age']))
    .action(split);
}
