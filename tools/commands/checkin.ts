import type { Command } from 'commander';
import { runCommand } from '../client/connect.ts';
import { reportSilences } from '../client/owner-actions.ts';
import { type CommonOptions, describe } from '../terminal/command.ts';

export function define(command: Command): void {
  describe(command, {
    summary: 'Say that the owner is there: silence counts from now, and keys that it opened close',
    examples: ['checkin'],
    config: true,
    json: true,
  }).action(async (options: CommonOptions) =>
    reportSilences(options, 'Checked in.', await runCommand(options, 'checkin')),
  );
}
