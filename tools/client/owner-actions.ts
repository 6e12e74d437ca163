// What the owner's commands share.
import type { Command } from 'commander';
import type { KeyLock, KeySilence } from '../../src/unlock/owner-actions.ts';
import { type CommonOptions, type Description, describe, report, UsageError } from '../terminal/command.ts';
import { runCommand } from './connect.ts';

/** Says when each key needs the next check-in. */
export function reportSilences(options: CommonOptions, done: string, silences: KeySilence[]): void {
  const lines = silences.map(
    ({ key_id, checkin_due, paused_until }) =>
      `${key_id}: ${paused_until ? `paused until ${paused_until}, ` : ''}next check-in due by ${checkin_due}`,
  );
  if (lines.length === 0) lines.push('No key has a silence rule.');
  report(options, { success: true, keys: silences }, [done, ...lines].join('\n'));
}

function describeDecision(type: 'grant' | 'deny', { key_id, open_until, retry_at, frozen }: KeyLock): string {
  if (type === 'deny') return `${key_id} is locked.${retry_at ? ` A new request is possible from ${retry_at}.` : ''}`;
  if (frozen)
    return `${key_id} is granted until ${open_until}, but frozen. To let it out: emergency-access unfreeze ${key_id}`;
  return `${key_id} is open until ${open_until}. A release still needs its password and every alert.`;
}

/** Defines `grant` or `deny`. */
export function defineDecision(command: Command, type: 'grant' | 'deny', description: Description): void {
  describe(command, { ...description, config: true, json: true })
    .argument('<id>', 'the key')
    .action(async (id: string, options: CommonOptions) => {
      const lock = await runCommand(options, 'decide', id, type);
      report(options, { success: true, ...lock }, describeDecision(type, lock));
    });
}

/** Defines `freeze` or `unfreeze`. `outcome` follows each key's id. */
export function defineFreeze(command: Command, frozen: boolean, outcome: string, description: Description): void {
  describe(command, { ...description, config: true, json: true })
    .argument('[ids...]', 'the keys')
    .option('--all', 'every key')
    .action(async (ids: string[], options: CommonOptions & { all?: boolean }) => {
      if (ids.length > 0 === Boolean(options.all)) throw new UsageError('Name the keys, or give --all.');
      const keys = await runCommand(options, 'setFrozen', options.all ? 'all' : ids, frozen);
      report(
        options,
        { success: true, frozen, keys },
        keys.map((id) => `${id} ${outcome}`).join('\n') || 'There are no keys.',
      );
    });
}
