import type { Command } from 'commander';
import { runCommand } from '../../client/connect.ts';
import { type CommonOptions, describe, report } from '../../terminal/command.ts';

async function accept(id: string, options: CommonOptions): Promise<void> {
  const changed = await runCommand(options, 'acceptKey', id);
  const text = changed ? `The file of ${id} is accepted as it is now.` : `The file of ${id} has not changed.`;
  report(options, { success: true, key_id: id, changed }, text);
}

export function define(command: Command): void {
  describe(command, {
    summary: "Confirm that you meant to change a key's file by hand, which ends the warning",
    examples: ['key accept backup'],
    config: true,
    json: true,
  })
    .argument('<id>', 'the key')
    .action(accept);
}
