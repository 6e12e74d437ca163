import { lstatSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { findConfig } from '../../src/config/paths.ts';
import { Failure } from '../../src/util/errors.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { readMain } from '../edit/edit.ts';
import { createFile, replaceFile } from '../edit/write.ts';
import { languageOption, readRecoveryPage } from '../recover/page-file.ts';
import { type CommonOptions, describe, report, UsageError } from '../terminal/command.ts';

interface Options extends CommonOptions {
  out: string;
  force?: boolean;
  language?: string;
}

/** The page needs no config, so the default one may be missing or unreadable. */
function configuredLanguage({ config }: Options): string | undefined {
  try {
    return readMain(findConfig(config)).language;
  } catch (error) {
    if (config === undefined && error instanceof Failure) return undefined;
    throw error;
  }
}

function writePage(options: Options): void {
  const { out, force, json } = options;
  const page = readRecoveryPage(options.language ?? configuredLanguage(options));
  if (out === '-') {
    if (json) throw new UsageError('--out - cannot be given with --json.');
    process.stdout.write(page);
    return;
  }
  const existing = lstatSync(out, { throwIfNoEntry: false });
  const isSame = existing?.isFile() && existing.size === page.length && readFileSync(out).equals(page);
  if (existing && !force && !isSame) {
    throw new Failure(`${out} exists already. Choose another name, or give --force to replace it.`, {
      code: 'already_exists',
    });
  }
  // It holds no secret, and a web server has to read it.
  (existing ? replaceFile : createFile)(out, page, { mode: 0o644 });
  const digest = sha256(page);
  const text = `Wrote ${out}. Give it to the holders now, or put it on a static site that holds no share.\nSHA-256: ${digest}`;
  report(options, { file: resolve(out), sha256: digest }, text);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Write the offline page on which a holder combines shares and opens age files',
    examples: ['recovery-page --out recover.html'],
    config: true,
    json: true,
  })
    .requiredOption('-o, --out <file>', 'the HTML file, or - for stdout')
    .addOption(languageOption("the page's language (default: the config's, else that of the holder's browser)"))
    .option('--force', 'replace the file if it exists')
    .action(writePage);
}
