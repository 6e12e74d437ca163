import type { Command } from 'commander';
import { findConfig } from '../../../src/config/paths.ts';
import { editConfig } from '../../edit/edit.ts';
import { applyAndRemoveOldFile, pickKey, requireUnchanged } from '../../setup/key-files.ts';
import { describe, type EditOptions, warn } from '../../terminal/command.ts';
import { confirmEdit } from '../../terminal/prompt.ts';

interface RemoveOptions extends EditOptions {
  removeFile?: boolean;
  yes?: boolean;
}

export async function removeKey(id: string | undefined, options: RemoveOptions): Promise<void> {
  const file = findConfig(options.config);
  const key = await pickKey(file, id);
  const question = `Remove ${key.id}${options.removeFile ? `, and delete ${key.file} for good` : ' from the config'}?`;
  if (key.recipient) warn([`without ${key.id}, its holder cannot open the archives that were packed for it.`]);
  if (!options.yes) await confirmEdit(question);
  const saved = await editConfig(file, options, (edit) => {
    requireUnchanged(edit, key);
    edit.main.set(['keys', key.id], undefined);
    edit.result = { data: { key_id: key.id, file: key.file }, text: `Removed the key ${key.id}.` };
  });
  const old = { path: key.file, risk: 'It may be the only copy of the key.' };
  await applyAndRemoveOldFile(saved, { ...options, removeFile: options.removeFile ?? false }, old);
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
