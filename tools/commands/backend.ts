import type { Command } from 'commander';
import { describe } from '../terminal/command.ts';
import * as add from './backend/add.ts';
import * as list from './backend/list.ts';
import * as remove from './backend/remove.ts';
import * as set from './backend/set.ts';

export function define(command: Command): void {
  describe(command, {
    summary: 'Add, list, change and remove the backends that alerts go to',
    examples: ['backend add'],
  });
  for (const [name, { define }] of Object.entries({ add, list, set, remove })) define(command.command(name));
}
