import { resolve } from 'node:path';
import type { Command } from 'commander';
import { newUsername } from '../../../src/auth/generated-logins.ts';
import { type Config, loadConfig } from '../../../src/config/load.ts';
import { findConfig } from '../../../src/config/paths.ts';
import type { KeyKind } from '../../../src/keys/kind.ts';
import { Failure } from '../../../src/util/errors.ts';
import { sha256 } from '../../../src/util/sha256.ts';
import { applyEdit } from '../../edit/apply.ts';
import { editConfig } from '../../edit/edit.ts';
import { addBackend, checkName, pickBackends } from '../../setup/backend.ts';
import { holderKeyOptions, holderOptions, needsRecoveryPage, setHolderOptions } from '../../setup/holder-options.ts';
import {
  askContent,
  contentOptions,
  contentWarnings,
  noteKind,
  protect,
  releasedKind,
  SEAL_WARNING,
} from '../../setup/key-content.ts';
import { noteFilename } from '../../setup/key-filename.ts';
import { applyAndRemoveOldFile, asWritten, ensureReadable, freePath } from '../../setup/key-files.ts';
import { type AddOptions, sectionOptions } from '../../setup/key-flags.ts';
import type { Content } from '../../setup/key-source.ts';
import { printSummary, summarizeEditedKey, summaryFields } from '../../setup/key-summary.ts';
import { block, newSecret, publicUrl, SHOWN_ONCE } from '../../setup/logins.ts';
import type { Interview } from '../../setup/questions/interview.ts';
import { askAboutKey, askMissingAboutOwner, askPurpose, askSeal, type Purpose } from '../../setup/questions/purpose.ts';
import { noteShare, shareIn } from '../../setup/share-note.ts';
import * as locks from '../../setup/unlock.ts';
import { describe, UsageError } from '../../terminal/command.ts';
import { commaList, repeated } from '../../terminal/flags.ts';
import { ask, onTerminal, progress } from '../../terminal/prompt.ts';
import { ensureKey } from './ensure.ts';

const STORE_BESIDE = 'use --stdin or --generate without --file to store the key beside the config';

function alreadyExists(id: string): Failure {
  const remedy = 'Choose another name, or add --ensure to update its options.';
  return new Failure(`There is a key ${id} already. ${remedy}`, { code: 'already_exists' });
}

/** In a guided setup, the purpose is the id unless a key has it already. */
async function askId({ keys }: Config, given: string | undefined, purpose: Purpose | undefined): Promise<string> {
  const check = (id: string): string | undefined => {
    if (id === 'health' || id === 'owner') return 'That name is taken by a login. Choose another.';
    return checkName(id) ?? (keys.has(id) ? `There is a key ${id} already. Choose another name.` : undefined);
  };
  const derived = purpose && purpose !== 'other' && !keys.has(purpose) ? purpose : undefined;
  const id =
    given ?? derived ?? (await ask({ message: 'A name for the key, such as disk', flag: "The key's id", check }));
  const why = check(id);
  if (why) throw keys.has(id) ? alreadyExists(id) : new UsageError(why);
  return id;
}

/** The key's content, and the file to write it to if --file names one. */
async function askKey(options: AddOptions): Promise<Content & { target?: string }> {
  const [target, another] = options.stdin || options.generate ? (options.file ?? []) : [];
  if (another) throw new UsageError('With --stdin or --generate, --file says where to write the key. Give it once.');
  const content = await askContent(options, options.file, '--file');
  if (content.zip && options.removeFile) {
    throw new UsageError('--remove-file deletes only a single file. Leave it out, and delete the originals yourself.');
  }
  return { ...content, target: target && resolve(target) };
}

/** For a command that is not guided. It asks only for the backends and the seal, and only on a terminal. */
async function completeFlags({ config, flags }: Interview): Promise<void> {
  const { config_path, key_backends } = config.notifications;
  const question = { message: 'Who is alerted? Every one must confirm before the key is released', flag: '--backends' };
  flags.backends ??=
    !onTerminal() && key_backends.length > 0 ? key_backends : await pickBackends(config_path, question);
  flags.seal ??= !flags.to && (await askSeal());
}

function kindOfContent({ plain, public_key }: Content, to: string[] | undefined): KeyKind {
  return { ...releasedKind(plain, to), recipient: public_key?.startsWith('age1') ? public_key : undefined };
}

/** Saves the key and has the daemon load it. Returns its password. */
async function saveKey(interview: Interview, content: Content & { target?: string }): Promise<string> {
  const { config, id, flags: options, newBackends, changes } = interview;
  const { plain, public_key, source, target, zip } = content;
  const { backends = [], seal: sealed = false } = options;
  const kind = kindOfContent(content, options.to);
  const { recipient } = kind;
  const owner = await locks.ownerIfNeeded(config, options, backends);

  const { password, password_hash } = await newSecret();
  const unlock = await progress('Making passwords', () => locks.makeUnlock(options));
  const stored = await protect(plain, options.to, sealed ? password : undefined);
  const encrypted = sealed || options.to !== undefined;
  const inPlace = encrypted ? undefined : source;
  const { route = `/emergency-key-${id}`, username = newUsername(id) } = options;

  const saved = await editConfig(config.file, options, (edit) => {
    if (edit.main.at('keys', id).written) throw alreadyExists(id);
    const file = inPlace ?? target ?? freePath(config.file, id, encrypted);
    edit.beforeSave.push(() => ensureReadable(edit, file, STORE_BESIDE));
    if (!inPlace) edit.files.set(file, stored);
    if (owner) locks.addOwner(edit, owner);
    const backendWarnings = newBackends.flatMap((backend) => addBackend(edit, backend));
    setHolderOptions(edit, options);
    edit.main.set(['keys', id], {
      route,
      file: asWritten(config.file, file),
      username,
      password_hash,
      ...sectionOptions({ ...options, route, username, backends }),
      ...holderKeyOptions(options),
      recipient,
      sealed: sealed || undefined,
      sha256: encrypted ? sha256(stored) : undefined,
      ...unlock.options,
    });
    noteKind(edit, { id, sealed }, kind);
    noteShare(edit, { id }, shareIn(plain), stored);
    if (!inPlace) noteFilename(edit, { id, file, sealed }, content, options.to !== undefined);
    for (const change of changes) change(edit);

    const summary = summarizeEditedKey(edit, id);
    summary.warnings.push(...contentWarnings(id, content, options.to !== undefined), ...backendWarnings);
    const [logins, blocks] = locks.newLogins(config, route, unlock, owner);
    const result = {
      key_id: id,
      route,
      username,
      password,
      public_key,
      recipient,
      ...logins,
      ...summaryFields(summary),
    };
    const Address = publicUrl(config.server, route);
    const own = block(`Key ${id}`, {
      Address,
      'User name': username,
      Password: password,
      File: file,
      [recipient ? 'Recipient' : 'Public']: public_key,
    });
    edit.result = { data: result, text: [own, ...blocks].join('\n'), hasSecret: true };
    return { file, summary };
  });
  const { file, summary } = saved.value;

  console.error(sealed ? `${SHOWN_ONCE}\n${SEAL_WARNING}` : SHOWN_ONCE);
  if (!config.server.public_url)
    console.error('That is the address on this host. Set server.public_url to the one for holders.');
  if (zip)
    console.error(`The key is a zip file with a copy of ${zip.description}. The originals are left as they are.`);
  printSummary(summary);
  if (source && encrypted) {
    await applyAndRemoveOldFile(saved, options, { path: source, risk: 'It holds the key unencrypted.' }, { id, file });
  } else await applyEdit(saved, options, { id, file });
  return password;
}

function printNextSteps(
  { id, flags, newBackends }: Interview,
  kind: KeyKind,
  done: { card: boolean; test: boolean },
): void {
  const untested = newBackends.filter(({ name }) => !(done.test && flags.backends?.includes(name)));
  const steps: [label: string, command: string | false | undefined][] = [
    ['Test the new backends', untested.length > 0 && `drill --backends ${untested.map(({ name }) => name)}`],
    ["Write the holder's card", !done.card && `key card ${id}`],
    ['Test the card', !done.test && `key test ${id} --dry-run`],
    ['Check in regularly', flags.unlock?.some((rule) => rule.includes('silence')) && 'checkin'],
    ['Pack files for it', kind.recipient && `pack FILES --key ${id} --out ${id}.html`],
    ['Write the recovery page', !kind.recipient && needsRecoveryPage(kind) && 'recovery-page --out recover.html'],
  ];
  for (const [label, command] of steps)
    if (command) console.error(`${`${label}:`.padEnd(25)}emergency-access ${command}`);
}

/** `init` gives `knownPurpose`, and has asked about the owner too. */
export async function addKey(given: string | undefined, typed: AddOptions, knownPurpose?: Purpose): Promise<void> {
  const config = loadConfig(findConfig(typed.config), { allowFileErrors: true });
  const current = typed.ensure && config.keys.get(given ?? '');
  if (current) return ensureKey(config.file, current, typed);
  // Refuse a wrong id before asking anything.
  if (given !== undefined) await askId(config, given, undefined);

  const guided = onTerminal() && !typed.backends && !typed.unlock;
  const purpose = knownPurpose ?? (guided ? await askPurpose() : undefined);
  const id = await askId(config, given, purpose);
  const interview: Interview = { config, id, flags: { ...typed }, newBackends: [], changes: [] };
  if (purpose === 'backup' && !typed.file && !typed.generate) interview.flags.stdin = true;
  const content = await askKey(interview.flags);
  const kind = kindOfContent(content, typed.to);
  if (purpose && !knownPurpose) await askMissingAboutOwner(interview);
  await (purpose ? askAboutKey(interview, purpose, kind) : completeFlags(interview));

  const password = await saveKey(interview, content);
  const card = purpose !== undefined && !typed.json && typed.reload !== false;
  const test =
    card && (await (await import('./first-card.ts')).writeAndTestCard(config.file, id, password, typed.card));
  if (!card && typed.card) await (await import('./first-card.ts')).writeBlankCard(config.file, id, typed.card);
  printNextSteps(interview, kind, { card: card || Boolean(typed.card), test });
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Add a key, with a new user name and password',
    examples: [
      'key add',
      'key add backup --file backup-key.txt --backends phone,mail',
      'key add estate --file letter.txt --file papers --seal --backends phone,mail',
      'key add disk --stdin --seal --backends phone < disk.key',
      'key add root --generate ssh --backends phone --unlock approvals=1 --approver ana=ana_mail',
    ],
    config: true,
    edits: true,
    json: true,
  })
    .argument('[id]', 'a name for the key')
    .option('--backends <names>', 'where alerts go; every one must confirm before a release', commaList)
    .option(
      '--file <path>',
      "the key's file. Several, or a folder, become one zip file. With --stdin or --generate: where to write the key (default: in keys/)",
      repeated,
    );
  contentOptions(command)
    .option('--seal', 'store it encrypted with its password')
    .option('--no-seal', 'store it unencrypted, and do not ask')
    .option('--remove-file', 'with --seal or --to, delete the unencrypted --file afterwards')
    .option('--route <path>', 'the path in its address (default: /emergency-key-ID)')
    .option('--username <name>', "the holder's user name (default: the id with a random suffix)")
    .option('--message <text>', 'the first line of the alert')
    .option('--allow-from <ranges>', 'the addresses that may ask', commaList)
    .option('--expires <date>', 'refuse it from this day on')
    .option('--card <file>', "also write a new key's card, with a blank for the password")
    .option('--ensure', 'if the key exists, update its options to match the flags. Its content and passwords stay');
  locks.unlockOptions(holderOptions(command)).action((id, options) => addKey(id, options));
}
