import type { Command } from 'commander';
import { defineFreeze } from '../client/owner-actions.ts';

export function define(command: Command): void {
  defineFreeze(command, false, 'is not frozen: its password and rules apply.', {
    summary: 'Lift a freeze',
    examples: ['unfreeze backup'],
  });
}
