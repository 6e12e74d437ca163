import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { looksGenerated } from '../../../src/auth/generated-logins.ts';
import { findConfig } from '../../../src/config/paths.ts';
import type { Key } from '../../../src/config/schema.ts';
import { isNamedByCommand } from '../../../src/keys/download-name.ts';
import { fileError, openKey, readKeyBytes } from '../../../src/keys/file.ts';
import { kindOf } from '../../../src/keys/kind.ts';
import { Failure } from '../../../src/util/errors.ts';
import { readSmallFile } from '../../../src/util/files.ts';
import { decodeText } from '../../../src/util/text.ts';
import { applyEdit } from '../../edit/apply.ts';
import { type EditResult, editConfig } from '../../edit/edit.ts';
import { createFile, replaceFile } from '../../edit/write.ts';
import { recipientOfIdentity } from '../../keys/archive-key.ts';
import {
  askContent,
  type ContentFlags,
  contentOptions,
  contentWarnings,
  noteKind,
  protect,
  releasedKind,
  SEAL_WARNING,
} from '../../setup/key-content.ts';
import { findDrift } from '../../setup/key-drift.ts';
import { noteFilename } from '../../setup/key-filename.ts';
import { pickKey, requireUnchanged, switchFile, usersOf } from '../../setup/key-files.ts';
import { askKeyPassword, block, newSecret, SHOWN_ONCE } from '../../setup/logins.ts';
import { noteShare, shareIn } from '../../setup/share-note.ts';
import { describe, type EditOptions, UsageError, unlessEmpty, warn } from '../../terminal/command.ts';
import { commaList, repeated } from '../../terminal/flags.ts';
import { withoutFinalLineEnds } from '../../terminal/input.ts';
import { ask, confirm, confirmEdit, onTerminal } from '../../terminal/prompt.ts';

interface RotateOptions extends EditOptions, ContentFlags {
  from?: string[];
  yes?: boolean;
  passwordFile?: string;
  newPassword?: boolean;
}

/** In bytes: age's header, nonce and tag, once for the seal and once for a holder. */
const SHORTEST_SEALED_AGE_FILE = 382;

async function sealingPassword(key: Key, { passwordFile, stdin }: RotateOptions): Promise<string> {
  if (stdin && !passwordFile && !onTerminal()) {
    throw new UsageError(`${key.id} is sealed, and stdin holds the new key. Add --password-file or --new-password.`);
  }
  const given = passwordFile && withoutFinalLineEnds(decodeText(readSmallFile(resolve(passwordFile))) ?? '');
  const password = await askKeyPassword(key, given);
  if (!looksGenerated(password))
    throw new Failure('Only a generated password may seal a key. Add --new-password.', { code: 'edit_refused' });
  return password;
}

/** Whether the stored key is encrypted to its holders. If that is unknown, a person is asked and a script is warned. */
async function isForHolders(key: Key, password: string | undefined): Promise<boolean> {
  const old = key.sealed && !password ? undefined : await openKey(key, password ?? '').catch(() => undefined);
  const kind = old ? kindOf(old).kind : key.kind;
  if (kind) return kind === 'age';

  const tooShort = !fileError(key) && statSync(key.file).size < SHORTEST_SEALED_AGE_FILE;
  const isUnknown = key.sealed ? !tooShort : key.file.endsWith('.age');
  if (!isUnknown) return false;
  if (onTerminal()) return confirm(`Is ${key.id} encrypted to its holders?`, true);
  warn([`if ${key.id} was encrypted to its holders, the new key is not. To keep that, rotate it again with --to.`]);
  return false;
}

/** A key that only its holders could open must not turn into plain text through a forgotten flag. */
async function askRecipients(key: Key, plain: Buffer, password: string | undefined): Promise<string[] | undefined> {
  if (kindOf(plain).kind === 'age' || !(await isForHolders(key, password))) return undefined;
  const message = "The holders' age public keys, separated by commas";
  const answer = await ask({ message, flag: `${key.id} is encrypted to its holders, and --to`, lines: 'join' });
  return commaList(answer.replace(/\s+(?=age1)/g, ','));
}

/** A free name for the old content of a key file: FILE.old1, FILE.old2 and so on. */
function freeOldName(file: string): string {
  let n = 1;
  while (existsSync(`${file}.old${n}`)) n++;
  return `${file}.old${n}`;
}

function replaceInPlace(file: string, oldFile: string, stored: Buffer): void {
  const old = statSync(file);
  createFile(oldFile, readKeyBytes(file), { mode: old.mode & 0o660, owner: old });
  replaceFile(file, stored);
}

/** False for a file that was changed by hand, since rotating to its content is one way to accept that change. */
async function holdsAlready(config: string, key: Key, plain: Buffer, password = ''): Promise<boolean> {
  const current = await openKey(key, password).catch(() => undefined);
  return current?.equals(plain) === true && !findDrift(config, key);
}

/**
 * Archives that `pack` encrypted to the old key do not open with another one, so this asks first. A script must give
 * --yes for a key that was made for `pack`, and is only warned for any other age key. Returns the warning.
 */
async function confirmOrphaning(
  key: Key,
  password: string | undefined,
  newRecipient: string | undefined,
  { yes }: RotateOptions,
): Promise<string[]> {
  const old = await openKey(key, password ?? '').catch(() => undefined);
  const oldRecipient = (old && (await recipientOfIdentity(old))) ?? key.recipient;
  if (!oldRecipient || oldRecipient === newRecipient) return [];
  const problem = `Archives that were packed for ${key.id} will not open with the new key.`;
  if (!yes && key.recipient && !onTerminal()) {
    throw new UsageError(`${problem} To update the files, run "pack" again instead. To rotate anyway, add --yes.`);
  }
  if (!yes) await confirmEdit(`${problem} Rotate it anyway?`);
  return [`the holder of ${key.id} can no longer open what was encrypted to ${oldRecipient}. Run "pack" again.`];
}

export async function rotateKey(id: string | undefined, options: RotateOptions): Promise<void> {
  const config = findConfig(options.config);
  const key = await pickKey(config, id);
  const fresh = options.newPassword ? await newSecret() : undefined;
  const present = key.sealed && !fresh ? await sealingPassword(key, options) : undefined;
  const content = await askContent(options, options.from, '--from');
  const { plain, public_key, zip } = content;
  const newRecipient = await recipientOfIdentity(plain);
  const orphaned = await confirmOrphaning(key, present, newRecipient, options);
  // Only a key that was made for `pack` has its recipient in the config.
  const recipient = key.recipient || public_key ? newRecipient : undefined;
  const to = options.to ?? (await askRecipients(key, plain, present));
  const stored = await protect(plain, to, key.sealed ? (fresh?.password ?? present) : undefined);
  const kind = releasedKind(plain, to);
  const warnings = [...contentWarnings(key.id, content, to !== undefined), ...orphaned];

  const isSame = !to && !fresh && (await holdsAlready(config, key, plain, present));

  const result = (file: string, old_file?: string): EditResult => ({
    data: {
      key_id: key.id,
      file,
      old_file,
      password: fresh?.password,
      public_key,
      recipient,
      warnings: unlessEmpty(warnings),
    },
    text: block(`Key ${key.id}`, {
      File: file,
      'Old key': old_file,
      Password: fresh?.password,
      [recipient ? 'Recipient' : 'Public']: public_key,
    }),
    hasSecret: fresh !== undefined,
  });
  const saved = await editConfig(config, options, (edit) => {
    requireUnchanged(edit, key);
    noteShare(edit, key, shareIn(plain), isSame ? readKeyBytes(key.file) : stored);
    if (isSame) {
      edit.result = result(key.file);
      return key.file;
    }
    noteKind(edit, key, kind);
    if (recipient !== key.recipient) edit.main.set(['keys', key.id, 'recipient'], recipient);
    // If nothing in the config must match the file, one rename replaces it. A running daemon sees that at once.
    const mayReplace = !key.sha256 && !to && !fresh && options.reload !== false;
    // A file that the owner named may be one of those that went into the zip file.
    const isOurs = usersOf(config, key.file).length === 1 && (!zip || isNamedByCommand(key));
    if (mayReplace && existsSync(key.file) && isOurs) {
      noteFilename(edit, key, content, false);
      const oldFile = freeOldName(key.file);
      edit.changesOtherFile = true;
      edit.beforeSave.push(() => replaceInPlace(key.file, oldFile, stored));
      edit.result = result(key.file, oldFile);
      return key.file;
    }
    const path = switchFile(edit, key, stored, key.sealed || to !== undefined);
    noteFilename(edit, { ...key, file: path }, content, to !== undefined);
    if (fresh) edit.main.set(['keys', key.id, 'password_hash'], fresh.password_hash);
    edit.result = result(path, key.file);
    return path;
  });
  if (fresh)
    console.error(key.sealed ? `${SHOWN_ONCE}\n${SEAL_WARNING} The old key needs the old password.` : SHOWN_ONCE);
  warn(warnings);
  if (!isSame) console.error('The old key is kept. Delete it once nothing needs it.');
  await applyEdit(saved, options, { id: key.id, file: saved.value, inPlace: saved.value === key.file && !key.sha256 });
}

export function define(command: Command): void {
  describe(command, {
    summary: "Replace a key's content, and keep the old one",
    examples: ['key rotate backup --generate passphrase', 'key rotate disk --from new.key < password.txt'],
    config: true,
    edits: true,
    json: true,
  })
    .argument('[id]', 'the key')
    .addOption(
      new Option('--from <path>', 'copy the new key from a file. Several, or a folder, become one zip file')
        .argParser(repeated)
        .conflicts(['stdin', 'generate']),
    );
  contentOptions(command)
    .option('--password-file <file>', "a sealed key's password (default: a hidden prompt or stdin)")
    .addOption(new Option('--new-password', 'make a new password; the old one is not needed').conflicts('passwordFile'))
    .option('-y, --yes', 'do not ask before replacing the key of archives made by "pack"')
    .action(rotateKey);
}
