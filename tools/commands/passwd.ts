import type { Command } from 'commander';
import { findConfig } from '../../src/config/paths.ts';
import type { Key, MainFile } from '../../src/config/schema.ts';
import { Failure } from '../../src/util/errors.ts';
import { suggest } from '../../src/util/suggest.ts';
import { applyEdit } from '../edit/apply.ts';
import { type Edit, editConfig, readKey, readMain } from '../edit/edit.ts';
import { refuseDrift } from '../setup/key-drift.ts';
import { requireUnchanged } from '../setup/key-files.ts';
import { block, chosenSecret, isHealthCurlCurrent, newSecret, SHOWN_ONCE, writeHealthCurl } from '../setup/logins.ts';
import { askNewPassword } from '../setup/passwords.ts';
import { addOwner, makeOwner } from '../setup/unlock.ts';
import { describe, UsageError } from '../terminal/command.ts';
import { commaList } from '../terminal/flags.ts';
import { chooseName } from '../terminal/prompt.ts';
import { type SealOptions, sealWithNewPassword } from './key/seal.ts';

interface PasswdOptions extends SealOptions {
  stdin?: boolean;
  key?: boolean;
  approver?: string;
  backends?: string[];
}

interface Account {
  heading: string;
  username: string;
  key_id?: string;
  /** The current hash, if the account has one. */
  hash?: string;
  store(edit: Edit, hash: string): void;
}

async function ownerAccount({ owner, notifications }: MainFile, backends?: string[]): Promise<Account> {
  if (owner) {
    const store = ({ main }: Edit, hash: string): void => {
      main.set(['owner', 'password_hash'], hash);
      if (backends) main.set(['owner', 'backends'], backends);
    };
    return { heading: 'Owner', username: owner.username, hash: owner.password_hash, store };
  }
  const made = await makeOwner(notifications.config_path, backends, notifications.health_backends);
  const store = (edit: Edit, password_hash: string): void => addOwner(edit, { ...made, password_hash });
  return { heading: 'Owner', username: made.username, store };
}

function healthAccount({ routes }: MainFile): Account {
  const store = ({ main }: Edit, hash: string): void => {
    main.set(['routes', 'health_password_hash'], hash);
  };
  return { heading: 'Health check', username: routes.health_username, hash: routes.health_password_hash, store };
}

function keyAccount(key: Key, { approver, backends }: PasswdOptions): Account {
  const { id } = key;
  if (approver !== undefined && !key.approvers.has(approver) && !backends) {
    const hint = suggest(approver, [...key.approvers.keys()]);
    throw new Failure(`${id} has no such approver. ${hint} To add one, say where to ask them with --backends.`, {
      code: 'not_found',
    });
  }
  const path = approver === undefined ? ['keys', id] : ['keys', id, 'approvers', approver];
  const store = (edit: Edit, hash: string): void => {
    requireUnchanged(edit, key);
    edit.main.set([...path, 'password_hash'], hash);
    if (backends) edit.main.set([...path, 'backends'], backends);
  };
  return {
    heading: `${approver ? 'Approver of' : 'Key'} ${id}`,
    username: approver ?? key.username,
    key_id: id,
    hash: approver === undefined ? key.password_hash : key.approvers.get(approver)?.password_hash,
    store,
  };
}

function kindOfLogin(name: string, { approver, key }: PasswdOptions): 'approver' | 'key' | 'health' | 'owner' {
  if (approver !== undefined) return 'approver';
  return !key && (name === 'health' || name === 'owner') ? name : 'key';
}

async function passwd(given: string | undefined, options: PasswdOptions): Promise<void> {
  const file = findConfig(options.config);
  const main = readMain(file);
  const names = [...main.keys.keys(), 'health', 'owner'];
  const name = given ?? (await chooseName({ message: 'Whose password?', flag: 'The name' }, names));
  const kind = kindOfLogin(name, options);
  if (options.backends && kind !== 'owner' && kind !== 'approver') {
    throw new UsageError('--backends is for the owner or an approver.');
  }
  const key = kind === 'key' || kind === 'approver' ? readKey(file, name) : undefined;
  if (kind === 'key' && key?.sealed) {
    if (options.stdin) throw new UsageError(`${name} is sealed, which takes a generated password. Leave out --stdin.`);
    return sealWithNewPassword(file, key, options);
  }
  if (kind === 'key' && key) refuseDrift(file, key, 'unsealed');

  let account: Account;
  if (key) account = keyAccount(key, options);
  else account = kind === 'owner' ? await ownerAccount(main, options.backends) : healthAccount(main);
  const secret = options.stdin ? await chosenSecret(await askNewPassword(), account.hash) : await newSecret();
  const saved = await editConfig(file, options, (edit) => {
    account.store(edit, secret.password_hash);
    edit.changesOtherFile = kind === 'health' && !isHealthCurlCurrent(file, secret.password);
    const { heading, key_id, username } = account;
    const password = options.stdin ? undefined : secret.password;
    const text = block(heading, { 'User name': username, Password: password ?? 'as you gave it' });
    edit.result = { data: { key_id, username, password }, text, hasSecret: !options.stdin };
  });
  if (!options.stdin) console.error(SHOWN_ONCE);
  if (kind === 'health' && saved.changed)
    console.error(`Wrote ${writeHealthCurl(file, secret.password)} for the health timer.`);
  await applyEdit(saved, options);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Give a key, the health check, the owner or an approver a new password. A sealed key asks for its old one',
    examples: ['passwd backup', 'passwd owner --backends phone,mail', 'passwd estate --approver ana --stdin'],
    config: true,
    edits: true,
    json: true,
  })
    .argument('[name]', "a key's id, health or owner")
    .option('--stdin', 'take the new password from a hidden prompt or stdin (default: generate one)')
    .option('--approver <name>', 'the password of this approver of the key')
    .option('--backends <names>', 'where the owner or approver is told; adds one who is not there yet', commaList)
    .option('--remove-file', 'delete the file that was sealed with the old password')
    .option('--key', 'treat the name as a key, even if it is health or owner')
    .action(passwd);
}
