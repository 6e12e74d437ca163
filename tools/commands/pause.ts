import { type Command, Option } from 'commander';
import { runCommand } from '../client/connect.ts';
import { reportSilences } from '../client/owner-actions.ts';
import { type CommonOptions, describe } from '../terminal/command.ts';

export function define(command: Command): void {
  describe(command, {
    summary: 'Check in, and count no silence until an end time. Requests, waits and approvals go on',
    examples: ['pause --until 2031-03-01', 'pause --for 30d'],
    config: true,
    json: true,
  })
    .option('--until <time>', 'the end, as a date (UTC) or an RFC 3339 time')
    .addOption(new Option('--for <duration>', 'the length, such as 30d').conflicts('until'))
    .action(async (options: CommonOptions & { until?: string; for?: string }) =>
      reportSilences(options, 'Paused.', await runCommand(options, 'pause', options.until ?? options.for ?? '')),
    );
}
