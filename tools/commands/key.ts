import type { Command } from 'commander';
import { describe } from '../terminal/command.ts';
import * as accept from './key/accept.ts';
import * as add from './key/add.ts';
import * as card from './key/card.ts';
import * as forecast from './key/forecast.ts';
import * as list from './key/list.ts';
import * as remove from './key/remove.ts';
import * as rotate from './key/rotate.ts';
import * as seal from './key/seal.ts';
import * as set from './key/set.ts';
import * as test from './key/test.ts';

export function define(command: Command): void {
  describe(command, { summary: 'Add, list, change and test keys', examples: ['key add', 'key list'] });
  for (const [name, { define }] of Object.entries({
    add,
    list,
    set,
    remove,
    rotate,
    seal,
    accept,
    test,
    forecast,
    card,
  })) {
    define(command.command(name));
  }
}
