import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { looksGenerated } from '../../../src/auth/generated-logins.ts';
import { findConfig } from '../../../src/config/paths.ts';
import type { Key } from '../../../src/config/schema.ts';
import { fileError, openKey } from '../../../src/keys/file.ts';
import { kindOf } from '../../../src/keys/kind.ts';
import { Failure } from '../../../src/util/errors.ts';
import { readSmallFile } from '../../../src/util/files.ts';
import { decodeText } from '../../../src/util/text.ts';
import { applyEdit } from '../../edit/apply.ts';
import { editConfig } from '../../edit/edit.ts';
import { createFile, replaceFile } from '../../edit/write.ts';
import { encodingWarnings } from '../../setup/key-advice.ts';
import {
  askContent,
  askFile,
  type ContentFlags,
  contentOptions,
  noteKind,
  protect,
  releasedKind,
  SEAL_WARNING,
} from '../../setup/key-content.ts';
import { pickKey, requireUnchanged, switchFile, usersOf } from '../../setup/key-files.ts';
import { askKeyPassword, block, newSecret, SHOWN_ONCE } from '../../setup/logins.ts';
import { describe, type EditOptions, formatResult, listed, UsageError, warn } from '../../terminal/command.ts';
import { commaList } from '../../terminal/flags.ts';
import { withoutFinalLineEnds } from '../../terminal/input.ts';
import { ask, confirm, onTerminal } from '../../terminal/prompt.ts';

interface RotateOptions extends EditOptions, ContentFlags {
  from?: string;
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
  if (!looksGenerated(password)) throw new Failure('Only a generated password may seal a key. Add --new-password.');
  return password;
}

/** Where that cannot be told, a person is asked and a script is warned. `password` is the present one, if it was given. */
async function isForHolders(key: Key, password: string | undefined): Promise<boolean> {
  const old = key.sealed && !password ? undefined : await openKey(key, password ?? '').catch(() => undefined);
  const kind = old ? kindOf(old).kind : key.kind;
  if (kind) return kind === 'age';

  const tooShort = !fileError(key) && statSync(key.file).size < SHORTEST_SEALED_AGE_FILE;
  const inDoubt = key.sealed ? !tooShort : key.file.endsWith('.age');
  if (!inDoubt) return false;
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

/** Keeps the old content under another name, which it returns, then replaces the file. */
function replaceInPlace(file: string, stored: Buffer): string {
  let n = 1;
  while (existsSync(`${file}.old${n}`)) n++;
  const old = statSync(file);
  createFile(`${file}.old${n}`, readSmallFile(file), { mode: old.mode & 0o660, owner: old });
  replaceFile(file, stored);
  return `${file}.old${n}`;
}

export async function rotateKey(id: string | undefined, options: RotateOptions): Promise<void> {
  const config = findConfig(options.config);
  const key = await pickKey(config, id);
  const fresh = options.newPassword ? await newSecret() : undefined;
  const present = key.sealed && !fresh ? await sealingPassword(key, options) : undefined;
  const { plain, public_key } = (await askContent(options, options.from !== undefined, '--from')) ?? {
    plain: readSmallFile(resolve(options.from ?? (await askFile('The file that holds the new key')))),
  };
  const to = options.to ?? (await askRecipients(key, plain, present));
  const stored = await protect(plain, to, key.sealed ? (fresh?.password ?? present) : undefined);
  const kind = releasedKind(plain, to);
  const warnings = encodingWarnings(key.id, plain);

  const result = (file: string, old_file: string): string =>
    formatResult(
      options,
      { key_id: key.id, file, old_file, password: fresh?.password, public_key, warnings: listed(warnings) },
      block(`Key ${key.id}`, { File: file, 'Old key': old_file, Password: fresh?.password, Public: public_key }),
    );
  const written = await editConfig(config, (edit) => {
    requireUnchanged(edit, key);
    noteKind(edit, key, kind);
    // One rename does it where nothing in the config must match the file. A running daemon sees that at once.
    const mayReplace = !key.sha256 && !to && !fresh && options.reload !== false;
    if (mayReplace && existsSync(key.file) && usersOf(config, key.file).length === 1) {
      edit.beforeSave.push(() => console.log(result(key.file, replaceInPlace(key.file, stored))));
      return key.file;
    }
    const path = switchFile(edit, key, stored, key.sealed || to !== undefined);
    if (fresh) edit.main.set(['keys', key.id, 'password_hash'], fresh.password_hash);
    edit.output = result(path, key.file);
    return path;
  });
  if (fresh)
    console.error(key.sealed ? `${SHOWN_ONCE}\n${SEAL_WARNING} The old key needs the old password.` : SHOWN_ONCE);
  warn(warnings);
  console.error('The old key is kept. Delete it once nothing needs it.');
  await applyEdit(config, options, { id: key.id, file: written });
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
    .addOption(new Option('--from <file>', 'copy the new key from a file').conflicts(['stdin', 'generate']));
  contentOptions(command)
    .option('--password-file <file>', "a sealed key's password (default: a hidden prompt or stdin)")
    .addOption(new Option('--new-password', 'make a new password; the old one is not needed').conflicts('passwordFile'))
    .action(rotateKey);
}
