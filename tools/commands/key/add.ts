import { resolve } from 'node:path';
import type { Command } from 'commander';
import { type Config, loadConfig } from '../../../src/config/load.ts';
import { findConfig } from '../../../src/config/paths.ts';
import { readKeyFile, sha256 } from '../../../src/keys/file.ts';
import { Failure } from '../../../src/util/errors.ts';
import { applyEdit } from '../../daemon/reload.ts';
import { editConfig } from '../../edit/edit.ts';
import { checkName, pickBackends } from '../../setup/backend.ts';
import { askContent, type ContentFlags, contentOptions, protect, SEAL_WARNING } from '../../setup/key-content.ts';
import { asWritten, ensureReadable, freePath, retire } from '../../setup/key-files.ts';
import { block, newSecret, publicUrl, SHOWN_ONCE } from '../../setup/logins.ts';
import { newUsername } from '../../setup/passwords.ts';
import * as locks from '../../setup/unlock.ts';
import { describe, type EditOptions, UsageError } from '../../terminal/command.ts';
import { commaList } from '../../terminal/flags.ts';
import { ask, confirm, onTerminal, progress } from '../../terminal/prompt.ts';

export interface AddOptions extends EditOptions, ContentFlags, locks.UnlockFlags {
  file?: string;
  backends?: string[];
  seal?: boolean;
  removeFile?: boolean;
  route?: string;
  username?: string;
  message?: string;
  instructions?: string;
  allowFrom?: string[];
  expires?: string;
}

async function askId({ keys }: Config, given?: string): Promise<string> {
  const check = (id: string): string | undefined => {
    if (id === 'health' || id === 'owner') return 'That name is taken by a login. Choose another.';
    return checkName(id) ?? (keys.has(id) ? `There is a key ${id} already. Choose another name.` : undefined);
  };
  const id = given ?? (await ask({ message: 'A name for the key, such as backup', flag: "The key's id", check }));
  if (check(id)) throw new (keys.has(id) ? Failure : UsageError)(check(id));
  return id;
}

export async function addKey(given: string | undefined, options: AddOptions): Promise<void> {
  const config = loadConfig(findConfig(options.config), { allowFaults: true });
  const { config_path, key_backends } = config.notifications;
  const id = await askId(config, given);

  let content = await askContent(options, options.file !== undefined, '--file');
  const target = content && options.file ? resolve(options.file) : undefined;
  const existing = content ? '' : resolve(options.file ?? (await ask({ message: 'The file that holds the key' })));
  content ??= { plain: readKeyFile({ file: existing, sealed: false, sha256: undefined }) };

  const question = { message: 'Who is alerted? Every one must confirm before a release', flag: '--backends' };
  const shared = !onTerminal() && key_backends.length > 0 ? key_backends : undefined;
  const backends = options.backends ?? shared ?? (await pickBackends(config_path, question));
  const sealQuestion =
    'Seal it with its password? A stolen disk then reveals nothing, but a lost password loses the key';
  const sealed = options.seal ?? (!options.to && (await confirm(sealQuestion, true)));
  const guided = onTerminal() && !options.backends && !options.unlock;
  const flags = { ...options, ...(guided ? await locks.askUnlock(config_path) : {}) };
  const needsOwner = flags.unlock && !config.owner;
  const owner = needsOwner ? await locks.makeOwner(config_path, options.ownerBackends, backends) : undefined;

  const { password, password_hash } = await newSecret();
  const unlock = await progress('Making passwords', () => locks.makeUnlock(flags));
  const stored = await protect(content.plain, options.to, sealed ? password : undefined);
  const encrypted = sealed || options.to !== undefined;
  const inPlace = existing && !encrypted;
  const { route = `/emergency-key-${id}`, username = newUsername(id) } = options;
  const { public_key } = content;

  const written = await editConfig(config.file, (edit) => {
    if (edit.main.at('keys', id).written) throw new Failure(`There is a key ${id} already.`);
    const file = inPlace ? existing : (target ?? freePath(config.file, id, encrypted));
    edit.verify = () => ensureReadable(config, file);
    if (!inPlace) edit.files.set(file, stored);
    if (owner) locks.addOwner(edit, owner);
    edit.main.set(['keys', id], {
      route,
      file: asWritten(config.file, file),
      username,
      password_hash,
      backends,
      message: options.message,
      instructions: options.instructions,
      allow_from: options.allowFrom,
      expires: options.expires,
      sealed: sealed || undefined,
      sha256: encrypted ? sha256(stored) : undefined,
      ...unlock.options,
    });

    const url = publicUrl(config.server, route);
    const approvers = [...unlock.approvers].map(([username, password]) => ({ username, password }));
    const others = {
      approvers: approvers.length > 0 ? approvers : undefined,
      owner: owner && { username: owner.username, password: owner.password },
    };
    const blocks = [
      block(`Key ${id}`, { Address: url, 'User name': username, Password: password, File: file, Public: public_key }),
      ...approvers.map((one) =>
        block('Approver', { Address: `${url}/approve`, 'User name': one.username, Password: one.password }),
      ),
      ...(owner ? [locks.ownerBlock(config, owner)] : []),
    ];
    const result = { key_id: id, route, username, password, public_key, ...others };
    edit.output = options.json ? JSON.stringify(result) : blocks.join('\n');
    return { id, file };
  });

  console.error(sealed ? `${SHOWN_ONCE}\n${SEAL_WARNING}` : SHOWN_ONCE);
  await applyEdit(config.file, options, written);
  if (existing && encrypted) await retire(config.file, existing, options.removeFile, 'It holds the key unencrypted.');
  console.error(`Now try it:         emergency-access key test ${id}`);
  console.error(`The holder's sheet: emergency-access key card ${id}`);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Add a key, with a new user name and password',
    examples: [
      'key add backup --file backup-key.txt --backends phone,mail',
      'key add disk --stdin --seal --backends phone < disk.key',
      'key add root --generate ssh --backends phone --unlock approvals=1 --approver ana=ana_mail',
    ],
    config: true,
    edits: true,
    json: true,
  })
    .argument('[id]', 'a name for the key')
    .option('--backends <names>', 'every one must confirm the alert', commaList)
    .option('--file <file>', "the key's file; with --stdin or --generate, where to write it (default: in keys/)");
  contentOptions(command)
    .option('--seal', 'store it encrypted with its password')
    .option('--no-seal', 'do not, and do not ask')
    .option('--remove-file', 'with --seal or --to, delete the unencrypted --file afterwards')
    .option('--route <path>', 'default: /emergency-key-ID')
    .option('--username <name>', 'default: the id with a random end')
    .option('--message <text>', 'the first line of the alert')
    .option('--instructions <text>', 'for the holder, on the card and the page')
    .option('--allow-from <ranges>', 'the addresses that may ask', commaList)
    .option('--expires <date>', 'refuse it from this day on');
  locks.unlockOptions(command).action(addKey);
}
