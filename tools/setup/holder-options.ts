// What holders are told on cards and pages.
import type { Command } from 'commander';
import type { KeyKind } from '../../src/keys/kind.ts';
import type { Edit } from '../edit/edit.ts';

export interface HolderFlags {
  instructions?: string;
  contact?: string;
  recoveryPage?: string;
}

export function holderOptions(command: Command): Command {
  return command
    .option('--instructions <text>', 'for the holder, on the card and the page')
    .option('--contact <text>', 'who keeps this server and how to reach them, for the holders of all keys')
    .option('--recovery-page <where>', 'where the holders of all keys find it: an address, or words');
}

export function needsRecoveryPage({ kind }: KeyKind): boolean {
  return kind === 'share' || kind === 'age';
}

/** Writes the options that all keys share. */
export function setHolderOptions({ main }: Edit, { contact, recoveryPage }: HolderFlags): void {
  if (contact) main.set(['contact'], contact);
  if (recoveryPage) main.set(['recovery_page'], recoveryPage);
}
