// The Python server's generate_passwords tool.

import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { hashPassword } from '../../src/auth/password.ts';
import { Failure } from '../../src/util/errors.ts';
import { applyEdit } from '../edit/apply.ts';
import { editConfig, readKey, type SavedEdit } from '../edit/edit.ts';
import { refuseDrift } from '../setup/key-drift.ts';
import { block, newSecret, type Secret, SHOWN_ONCE, writeHealthCurl } from '../setup/logins.ts';
import { checkPassword } from '../setup/passwords.ts';
import { describe, type EditOptions } from '../terminal/command.ts';
import { ask, progress } from '../terminal/prompt.ts';

interface Options extends EditOptions {
  keys?: string[];
  updateConfig?: string;
  hashPassword?: string;
}

/** Saves all of the new hashes, or none. */
async function update(file: string, secrets: Map<string, Secret>, text: string): Promise<SavedEdit> {
  const saved = await editConfig(file, {}, (edit) => {
    for (const [id, { password_hash }] of secrets) {
      const key = id === 'health' ? undefined : readKey(file, id);
      if (key?.sealed) {
        throw new Failure(`${id} is sealed, so its old password is needed. Use: emergency-access passwd ${id}`);
      }
      if (key) refuseDrift(file, key, 'unsealed');
      edit.main.set(
        id === 'health' ? ['routes', 'health_password_hash'] : ['keys', id, 'password_hash'],
        password_hash,
      );
    }
    edit.result = { data: {}, text, hasSecret: true };
  });
  const health = secrets.get('health');
  if (health) writeHealthCurl(file, health.password);
  return saved;
}

async function run(options: Options): Promise<void> {
  if (options.hashPassword !== undefined) return console.log(await hashPassword(checkPassword(options.hashPassword)));
  const ids =
    options.keys?.join() ?? (await ask({ message: 'The ids of the keys, or health', flag: '--keys', lines: 'join' }));
  const secrets = new Map<string, Secret>();
  for (const id of ids.split(/[\s,]+/).filter(Boolean)) secrets.set(id, await progress(`Hashing ${id}`, newSecret));
  const blocks = [...secrets].map(([id, one]) => block(id, { Password: one.password, Hash: one.password_hash }));
  const saved = options.updateConfig && (await update(resolve(options.updateConfig), secrets, blocks.join('\n')));
  if (!saved) console.log(blocks.join('\n'));
  console.error(SHOWN_ONCE);
  if (saved) await applyEdit(saved, options);
  else console.error('No config was changed. To save the hashes, add --update-config.');
}

export function define(command: Command): void {
  const hashOnly = new Option('--hash-password <password>', 'print its hash; other users can see the password');
  describe(command, {
    summary: "The Python tool's flags for passwd and hash-password",
    examples: ['generate-passwords --keys backup health --update-config config.json'],
    edits: true,
  })
    .option('--keys <ids...>', 'make a password for each of these keys, or for health')
    .option('--update-config <file>', 'write their hashes into this config')
    .option('--interactive', 'ask for the ids, as is always done on a terminal')
    .addOption(hashOnly.conflicts(['keys', 'updateConfig']))
    .action(run);
}
