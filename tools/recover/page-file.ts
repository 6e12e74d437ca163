// The built recovery page, for the commands that write it.
import { readFileSync } from 'node:fs';
import { Option } from 'commander';
import { LANGUAGES } from '../../src/languages/load.ts';
import { generatedFile } from '../terminal/generated.ts';

export function languageOption(description: string): Option {
  return new Option('--language <code>', description).choices(LANGUAGES);
}

/** Without a `language`, the page follows the browser's. */
export function readRecoveryPage(language: string | undefined): Buffer {
  const page = readFileSync(generatedFile('recovery-page.html'), 'utf8');
  return Buffer.from(language ? page.replace('<html ', `<html data-language="${language}" `) : page);
}
