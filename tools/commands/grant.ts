import type { Command } from 'commander';
import { defineDecision } from '../client/owner-actions.ts';

export function define(command: Command): void {
  defineDecision(command, 'grant', {
    summary: 'Open a locked key now, for the length of its open_for',
    examples: ['grant estate'],
  });
}
