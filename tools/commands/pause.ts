import { type Command, Option } from 'commander';
import { pauseLength } from '../../src/unlock/owner.ts';
import { checkIn } from '../daemon/owner-actions.ts';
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
    .action((options: CommonOptions & { until?: string; for?: string }) =>
      checkIn(options, 'Paused.', (now) => pauseLength(options.until ?? options.for ?? '', now)),
    );
}
