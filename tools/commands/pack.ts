import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { ReadableStream } from 'node:stream/web';
import type { Encrypter } from 'age-encryption';
import type { Command } from 'commander';
import { findConfig } from '../../src/config/paths.ts';
import { offReason } from '../../src/keys/off-reason.ts';
import { Failure } from '../../src/util/errors.ts';
import { readKey, readMain } from '../edit/edit.ts';
import { recipientOfKey } from '../keys/archive-key.ts';
import { encrypterFor } from '../keys/recipients.ts';
import { describeListing, listEntries } from '../pack/entries.ts';
import { checkFitsInPage, pageWithArchive } from '../pack/html.ts';
import { checkOutput, writeOutput } from '../pack/output.ts';
import { zipStream } from '../pack/zip.ts';
import { PAGE_LIMIT_MB } from '../recover/embedded-archive.ts';
import { languageOption } from '../recover/page-file.ts';
import { type CommonOptions, describe, report, UsageError, unlessEmpty, warn } from '../terminal/command.ts';
import { repeated } from '../terminal/flags.ts';
import { progress } from '../terminal/prompt.ts';

interface Options extends CommonOptions {
  out: string;
  key?: string[];
  to?: string[];
  force?: boolean;
  language?: string;
}

const NOTES = [
  'Archives are not signed: anyone who knows the recipient can make one that opens with this key.',
  'One release of the key opens every version of the archive, past and future.',
];
const HTML_NOTE =
  'Whoever can change this HTML file can take the key when it is entered. Keep it where only you can write.';

/** Those of --to come first, so that the numbers in an error count them alone. */
async function collectRecipients(options: Options, warnings: string[]): Promise<string[]> {
  const recipients = (options.to ?? []).map((recipient) => recipient.trim());
  for (const id of options.key ?? []) {
    const key = readKey(findConfig(options.config), id);
    const reason = offReason(key, Date.now());
    if (reason) warnings.push(`${id} is ${reason}, so its holder cannot get it to open this archive.`);
    recipients.push(await recipientOfKey(key));
  }
  return recipients;
}

/** That of the first --key. With --to alone, no config is read. */
function configuredLanguage({ key: [id] = [], config }: Options): string | undefined {
  if (id === undefined) return undefined;
  const file = findConfig(config);
  return readKey(file, id).language ?? readMain(file).language;
}

function makeEncrypter(recipients: string[]): Promise<Encrypter> {
  return encrypterFor(recipients, 'zip -r - FILES | age -r "RECIPIENT" -o files.zip.age').catch((error: unknown) => {
    throw error instanceof Failure ? new UsageError(error.message) : error;
  });
}

function checkFlags({ out, key, to, json }: Options): void {
  if (!key && !to) throw new UsageError('Say who can open the archive, with --key ID or --to RECIPIENT.');
  if (out === '') throw new UsageError('--out is empty. Give it the name of the archive.');
  if (out === '-' && json) throw new UsageError('--out - cannot be given with --json.');
  if (out === '-' && process.stdout.isTTY)
    throw new UsageError('An archive is binary. Redirect stdout, or name a file.');
}

async function pack(paths: string[], options: Options): Promise<void> {
  checkFlags(options);
  const { out } = options;
  const toFile = out !== '-';
  const asPage = /\.html?$/i.test(out);
  const warnings: string[] = [];
  const recipients = await collectRecipients(options, warnings);
  const encrypter = await makeEncrypter(recipients);
  const language = options.language ?? configuredLanguage(options);
  if (toFile) checkOutput(out, options.force ?? false);

  const listing = listEntries(paths, toFile ? out : undefined);
  const { fileCount, totalBytes } = listing;
  if (asPage) checkFitsInPage(totalBytes);
  if (totalBytes > PAGE_LIMIT_MB * 1e6) {
    warnings.push(`the recovery page opens at most ${PAGE_LIMIT_MB} MB, so the holder will need the age program.`);
  }
  warnings.push(...listing.warnings);
  warn(warnings);

  let done = 0;
  const onProgress = (fraction: number): void => {
    done = fraction;
  };
  const write = async (): Promise<void> => {
    const archive = await encrypter.encrypt(ReadableStream.from(zipStream(listing, { onProgress })));
    await writeOutput(out, asPage ? pageWithArchive(archive, language) : archive);
  };
  await progress(`Packing ${describeListing(listing)}`, write, () => `${Math.floor(done * 100)}%`);

  const notes = asPage ? [...NOTES, HTML_NOTE] : NOTES;
  if (toFile) {
    const bytes = statSync(out).size;
    const data = { file: resolve(out), bytes, files: fileCount, recipients, notes, warnings: unlessEmpty(warnings) };
    report(options, data, `Packed ${describeListing(listing)} into ${out}.`);
  }
  const howToOpen = asPage
    ? 'To open it, load it in a browser and enter the key or its shares.'
    : 'To open it, use the recovery page, or: age -d -i KEY_FILE -o files.zip ARCHIVE && unzip files.zip';
  console.error([howToOpen, ...notes].join('\n'));
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Encrypt files of any size to an age key, as one zip file that can be kept anywhere',
    examples: ['pack letter.txt papers --key estate --out estate.html', 'pack photos --to age1… --out photos.zip.age'],
    config: true,
    json: true,
  })
    .argument('<path...>', 'files and folders')
    .requiredOption(
      '-o, --out <file>',
      'the archive, or - for stdout. A name that ends in .html adds the recovery page',
    )
    .option('--key <id>', 'encrypt to this key, made by "key add --generate age" (repeatable)', repeated)
    .option('--to <recipient>', 'encrypt to this age public key (repeatable). This needs no config', repeated)
    .addOption(languageOption("of an HTML archive (default: that of --key, else that of the holder's browser)"))
    .option('--force', 'replace --out even if it is not an earlier archive')
    .action(pack);
}
