import type { Command } from 'commander';
import { describe } from '../lib/command.ts';
import * as add from './key/add.ts';

export function define(command: Command): void {
  describe(command, { summary: 'Add, list, change and test keys', examples: ['key add', 'key list'] });
  for (const [name, sub] of Object.entries({ add })) sub.define(command.command(name));
}
