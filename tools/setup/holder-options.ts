// What holders are told on cards and pages.
import type { Command } from 'commander';
import type { KeyKind } from '../../src/keys/kind.ts';
import { LANGUAGES } from '../../src/languages/load.ts';
import type { Edit } from '../edit/edit.ts';

export interface HolderFlags {
  instructions?: string;
  language?: string;
  timezone?: string;
  testEvery?: string;
  ownerName?: string;
  contact?: string;
  recoveryPage?: string;
}

export function holderOptions(command: Command): Command {
  return command
    .option('--instructions <text>', 'for the holder, on the card and the page')
    .option('--language <code>', `of this key's card, pages and messages: ${LANGUAGES.join(', ')}`)
    .option('--timezone <name>', "for the times that this key's holder is shown, such as Europe/Madrid")
    .option('--test-every <time>', 'remind the holder this often to test the card, through --holder-backends')
    .option('--owner-name <name>', 'what the holders of all keys are shown in place of "the owner"')
    .option('--contact <text>', 'who keeps this server and how to reach them, for the holders of all keys')
    .option('--recovery-page <where>', 'where the holders of all keys find it: an address, or words');
}

export function needsRecoveryPage({ kind, recipient }: KeyKind): boolean {
  return kind === 'share' || kind === 'age' || recipient !== undefined;
}

/** The options of one key that these flags stand for. */
export function holderKeyOptions({
  instructions,
  language,
  timezone,
  testEvery,
}: HolderFlags): Record<string, string | undefined> {
  return { instructions, language, timezone, test_every: testEvery };
}

/** The options at the top of the config that these flags set, for all keys. */
export function sharedHolderOptions({
  ownerName,
  contact,
  recoveryPage,
}: HolderFlags): [name: string, value: string][] {
  const options = { owner_name: ownerName, contact, recovery_page: recoveryPage };
  return Object.entries(options).filter((option): option is [string, string] => Boolean(option[1]));
}

/** Writes the options that all keys share. */
export function setHolderOptions({ main }: Edit, flags: HolderFlags): void {
  for (const [name, value] of sharedHolderOptions(flags)) main.set([name], value);
}
