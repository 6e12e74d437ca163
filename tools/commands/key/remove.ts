import type { Command } from 'commander';
import { findConfig } from '../../../src/config/paths.ts';
import { editConfig } from '../../edit/edit.ts';
import { applyAndRetire, pickKey, requireUnchanged } from '../../setup/key-files.ts';
import { describe, type EditOptions, report } from '../../terminal/command.ts';
import { confirmEdit } from '../../terminal/prompt.ts';

interface RemoveOptions extends EditOptions {
  removeFile?: boolean;
  yes?: boolean;
}

export async function removeKey(id: string | undefined, options: RemoveOptions): Promise<void> {
  const file = findConfig(options.config);
  const key = await pickKey(file, id);
  const question = `Remove ${key.id}${options.removeFile ? `, and delete ${key.file} for good` : ' from the config'}?`;
  if (!options.yes) await confirmEdit(question);
  await editConfig(file, (edit) => {
    requireUnchanged(edit, key);
    edit.main.set(['keys', key.id], undefined);
  });
  report(options, { key_id: key.id, file: key.file }, `Removed the key ${key.id}.`);
  const old = { path: key.file, risk: 'It may be the only copy of the key.' };
  await applyAndRetire(file, { ...options, removeFile: options.removeFile ?? false }, old);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Remove a key from the config. Its file stays unless you say otherwise',
    examples: ['key remove backup'],
    config: true,
    edits: true,
    json: true,
  })
    .argument('[id]', 'the key')
    .option('--remove-file', 'delete its file too')
    .option('-y, --yes', 'do not ask on a terminal')
    .action(removeKey);
}
