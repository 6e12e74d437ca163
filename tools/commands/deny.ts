import type { Command } from 'commander';
import { defineDecision } from '../client/owner-actions.ts';

export function define(command: Command): void {
  defineDecision(command, 'deny', {
    summary: 'Deny the request for a key or close it, and hold off new requests for its deny_for',
    examples: ['deny estate'],
  });
}
