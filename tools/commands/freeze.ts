import type { Command } from 'commander';
import { defineFreeze } from '../client/owner-actions.ts';

export function define(command: Command): void {
  defineFreeze(command, true, 'is frozen: no password or rule opens it until you unfreeze it.', {
    summary: 'Shut keys at once, with or without unlock rules, until they are unfrozen',
    examples: ['freeze backup', 'freeze --all'],
  });
}
