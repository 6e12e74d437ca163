// `key add --ensure` for a key that exists. It updates the key's options, and never its content or a password.
import { existsSync } from 'node:fs';
import type { Key } from '../../../src/config/schema.ts';
import { readKeyFile } from '../../../src/keys/file.ts';
import { Failure } from '../../../src/util/errors.ts';
import { askContent } from '../../setup/key-content.ts';
import { type AddOptions, sectionOptions } from '../../setup/key-flags.ts';
import { readKeyPaths } from '../../setup/key-source.ts';
import { toChange } from '../../setup/option-changes.ts';
import { parseApprover } from '../../setup/unlock.ts';
import { KEY_SCHEMA, updateKey } from './set.ts';

function refusal(problem: string, command: string): Failure {
  const message = `${problem} --ensure never replaces a key or its password, so nothing was changed. If you mean to, use: emergency-access ${command}`;
  return new Failure(message, { code: 'already_exists' });
}

/** The content that the flags give. A generated key counts as none, and so does a file that --remove-file has deleted. */
async function givenContent(options: AddOptions): Promise<Buffer | undefined> {
  if (options.stdin) return (await askContent(options, undefined, '--file')).plain;
  if (options.generate || options.file === undefined) return undefined;
  return options.removeFile && !options.file.some(existsSync) ? undefined : (await readKeyPaths(options.file)).plain;
}

/** Throws if the flags ask for other content or other encryption. Returns a warning if that cannot be checked. */
async function requireSameKey(key: Key, options: AddOptions): Promise<string[]> {
  const { id, sealed, kind } = key;
  if (options.seal && !sealed) throw refusal(`${id} exists, and is not sealed.`, `key seal ${id}`);
  if (options.seal === false && sealed) throw refusal(`${id} exists, and is sealed.`, `key remove ${id}`);
  if (options.to && kind !== 'age') {
    throw refusal(`${id} exists, and is not encrypted to its holders.`, `key rotate ${id} --to RECIPIENT`);
  }
  const given = await givenContent(options);
  if (!given) return [];
  if (sealed || options.to) {
    return [
      `${id} is stored encrypted, so it was not compared with what you gave, and was left as it is. To replace it: emergency-access key rotate ${id}`,
    ];
  }
  if (!readKeyFile(key).equals(given)) throw refusal(`${id} exists with other content.`, `key rotate ${id}`);
  return [];
}

export async function ensureKey(file: string, key: Key, options: AddOptions): Promise<void> {
  const warnings = await requireSameKey(key, options);
  const changes = Object.entries(sectionOptions(options)).flatMap(([name, value]) =>
    value === undefined ? [] : toChange(KEY_SCHEMA, name, value),
  );
  const newApprovers: string[] = [];
  for (const text of options.approver ?? []) {
    const { name, backends } = parseApprover(text);
    if (!key.approvers.has(name)) newApprovers.push(text);
    else if (backends) changes.push(toChange(KEY_SCHEMA, `approvers.${name}.backends`, backends));
  }
  const { route = key.route, username = key.username, backends } = options;
  await updateKey(
    file,
    key.id,
    { ...options, approver: newApprovers },
    { changesFor: () => changes, backends, data: { route, username }, warnings },
  );
}
