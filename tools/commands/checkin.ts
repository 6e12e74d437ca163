import type { Command } from 'commander';
import { type CommonOptions, describe } from '../lib/command.ts';
import { checkIn } from '../lib/owner.ts';

export function define(command: Command): void {
  describe(command, {
    summary: 'Say that the owner is there: silence counts from now, and keys that it opened close',
    examples: ['checkin'],
    config: true,
    json: true,
  }).action((options: CommonOptions) => checkIn(options, 'Checked in.'));
}
