import type { Command } from 'commander';
import { runCommand } from '../client/connect.ts';
import { reportSilences } from '../client/owner-actions.ts';
import { type CommonOptions, describe } from '../terminal/command.ts';

export function define(command: Command): void {
  describe(command, {
    summary: 'End a pause: silence counts from now',
    examples: ['resume'],
    config: true,
    json: true,
  }).action(async (options: CommonOptions) => reportSilences(options, 'Resumed.', await runCommand(options, 'resume')));
}
