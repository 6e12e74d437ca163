import type { Command } from 'commander';
import { type CommonOptions, describe } from '../lib/command.ts';
import { checkIn } from '../lib/owner.ts';

export function define(command: Command): void {
  describe(command, {
    summary: 'End a pause: silence counts from now',
    examples: ['resume'],
    config: true,
    json: true,
  }).action((options: CommonOptions) => checkIn(options, 'Resumed.', () => 0));
}
