import type { Command } from 'commander';
import { findConfig } from '../../../src/config/paths.ts';
import type { Key } from '../../../src/config/schema.ts';
import { isNamedByCommand } from '../../../src/keys/download-name.ts';
import { openKey, readKeyFile } from '../../../src/keys/file.ts';
import { kindOfRelease } from '../../../src/keys/kind.ts';
import { cachedKeyFile } from '../../../src/monitor/key-file-cache.ts';
import { shareOf } from '../../../src/monitor/verdict.ts';
import { Failure } from '../../../src/util/errors.ts';
import { editConfig } from '../../edit/edit.ts';
import { noteKind, protect, SEAL_WARNING } from '../../setup/key-content.ts';
import { refuseDrift } from '../../setup/key-drift.ts';
import { noteFilename } from '../../setup/key-filename.ts';
import { applyAndRemoveOldFile, pickKey, requireUnchanged, switchFile } from '../../setup/key-files.ts';
import { askKeyPassword, block, newSecret, SHOWN_ONCE } from '../../setup/logins.ts';
import { noteShare, shareIn } from '../../setup/share-note.ts';
import { describe, type EditOptions } from '../../terminal/command.ts';
import { confirmEdit } from '../../terminal/prompt.ts';

export interface SealOptions extends EditOptions {
  removeFile?: boolean;
}

/** Seals a key, plain or sealed, with a new password. */
export async function sealWithNewPassword(file: string, key: Key, options: SealOptions): Promise<void> {
  const before = readKeyFile(key);
  refuseDrift(file, key, 'content', 'unsealed');
  const plain = await openKey(key, key.sealed ? await askKeyPassword(key) : '');
  const { password, password_hash } = await newSecret();
  const stored = await protect(plain, undefined, password);
  const saved = await editConfig(file, options, (edit) => {
    if (!readKeyFile(key).equals(before))
      throw new Failure(`${key.file} was changed just now. Try again.`, { code: 'conflict' });
    requireUnchanged(edit, key);
    const path = switchFile(edit, key, stored, true);
    edit.main.set(['keys', key.id, 'password_hash'], password_hash);
    edit.main.set(['keys', key.id, 'sealed'], true);
    // From now on, nothing can look at it.
    noteKind(edit, { ...key, sealed: true }, kindOfRelease(key, plain));
    // A share that is encrypted to its holder cannot be read here, so it keeps the note that it has.
    noteShare(edit, key, shareIn(plain) ?? shareOf(key, cachedKeyFile(key)), stored);
    if (!key.sealed && !key.filename) {
      const source = isNamedByCommand(key) ? undefined : key.file;
      noteFilename(edit, { id: key.id, file: path, sealed: true }, { plain, source }, false);
    }
    const text = block(`Key ${key.id}`, { 'User name': key.username, Password: password, File: path });
    edit.result = { data: { key_id: key.id, username: key.username, password, file: path }, text, hasSecret: true };
  });
  console.error(`${SHOWN_ONCE}\n${SEAL_WARNING}`);
  const risk = key.sealed ? 'The old password still opens it.' : 'It holds the key unsealed.';
  await applyAndRemoveOldFile(saved, options, { path: key.file, risk });
  console.error(`The holder needs the new password: print a new card with "key card ${key.id}".`);
}

async function sealKey(id: string | undefined, options: SealOptions): Promise<void> {
  const file = findConfig(options.config);
  const key = await pickKey(file, id);
  if (key.sealed)
    throw new Failure(`${key.id} is sealed already. For a new password: emergency-access passwd ${key.id}`, {
      code: 'already_exists',
    });
  await confirmEdit(`${key.id} gets a new password, and losing that loses the key. Seal it?`, true);
  await sealWithNewPassword(file, key, options);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Encrypt a stored key with a new, generated password',
    examples: ['key seal backup --remove-file'],
    config: true,
    edits: true,
    json: true,
  })
    .argument('[id]', 'the key')
    .option('--remove-file', 'delete the unsealed file afterwards')
    .action(sealKey);
}
