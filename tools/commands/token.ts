import type { Command } from 'commander';
import { randomText } from '../../src/auth/generated-logins.ts';
import { findConfig } from '../../src/config/paths.ts';
import { CHECKIN_ROUTE } from '../../src/config/relations.ts';
import { Failure } from '../../src/util/errors.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { suggest } from '../../src/util/suggest.ts';
import { shellWord } from '../../src/util/text.ts';
import { formatTime } from '../../src/util/time.ts';
import { withContext } from '../client/state.ts';
import { applyEdit } from '../edit/apply.ts';
import { editConfig, readMain } from '../edit/edit.ts';
import { checkName } from '../setup/backend.ts';
import { block, publicUrl } from '../setup/logins.ts';
import { type CommonOptions, describe, type EditOptions, report, UsageError } from '../terminal/command.ts';
import { commaList } from '../terminal/flags.ts';
import { ask, chooseName } from '../terminal/prompt.ts';
import { table } from '../terminal/table.ts';

interface AddOptions extends EditOptions {
  allowGet?: boolean;
  allowFrom?: string[];
}

const TOKENS = ['owner', 'checkin_tokens'];
/** 158 bits. */
const LENGTH = 32;

async function add(given: string | undefined, options: AddOptions): Promise<void> {
  const file = findConfig(options.config);
  const { owner, server } = readMain(file);
  if (!owner)
    throw new Failure(
      'A token checks the owner in, and this config has no owner. Add one: emergency-access passwd owner',
      { code: 'not_found' },
    );
  const name = given ?? (await ask({ message: 'A name, such as laptop', flag: "The token's name", check: checkName }));
  if (checkName(name)) throw new UsageError(`The token's name is unusable. ${checkName(name)}`);
  const token = randomText(LENGTH);
  const url = publicUrl(server, `${CHECKIN_ROUTE}/${token}`);
  const saved = await editConfig(file, options, (edit) => {
    if (edit.main.at(...TOKENS, name).written)
      throw new Failure(`There is a token ${name} already. Revoke it first.`, { code: 'already_exists' });
    edit.main.set([...TOKENS, name], {
      hash: sha256(token),
      allow_get: options.allowGet,
      allow_from: options.allowFrom,
    });
    const text = block(`Token ${name}`, { Address: url, 'Check in': `curl -fsS -X POST ${shellWord(url)}` });
    edit.result = { data: { name, token, url }, text, hasSecret: true };
  });
  console.error(
    'It is shown only this once. Use it from something that you do yourself: a timer would keep checking in without you.',
  );
  await applyEdit(saved, options);
}

function list(options: CommonOptions): Promise<void> {
  return withContext(options, ({ config, store }) => {
    const uses = store.db.exists() ? store.table('token').all() : undefined;
    const tokens = [...(config().owner?.checkin_tokens ?? [])].map(([name, { hash, allow_get, allow_from }]) => {
      const used = uses?.get(hash.toLowerCase());
      return { name, last_used: used === undefined ? null : formatTime(used), allow_get, allow_from };
    });
    const rows = tokens.map(({ name, last_used, allow_get, allow_from }) => [
      name,
      last_used ?? 'never',
      allow_get ? 'POST, GET' : 'POST',
      allow_from?.join(',') ?? 'anywhere',
    ]);
    report(options, tokens, table(['TOKEN', 'LAST USED', 'METHODS', 'FROM'], rows, 'There are no tokens.'));
  });
}

async function revoke(given: string | undefined, options: EditOptions): Promise<void> {
  const file = findConfig(options.config);
  const names = [...(readMain(file).owner?.checkin_tokens.keys() ?? [])];
  if (names.length === 0) throw new Failure('There are no tokens.', { code: 'not_found' });
  const name = given ?? (await chooseName({ message: 'Which token?', flag: "The token's name" }, names));
  if (!names.includes(name))
    throw new Failure(`There is no such token. ${suggest(name, names)}`, { code: 'not_found' });
  const saved = await editConfig(file, options, (edit) => {
    edit.main.set([...TOKENS, name], undefined);
    edit.result = { data: { name }, text: `Revoked the token ${name}.` };
  });
  await applyEdit(saved, options);
}

export function define(command: Command): void {
  describe(command, { summary: 'Add, list and revoke the tokens that check the owner in', examples: ['token list'] });
  const sub = (name: string, summary: string, example: string): Command =>
    describe(command.command(name), { summary, examples: [example], config: true, json: true, edits: name !== 'list' });
  sub('add', 'Make a token, and print its address once', 'token add laptop')
    .argument('[name]', 'what will use it')
    .option('--allow-get', 'let GET check in too; beware of link previews, which fetch any address they see')
    .option('--allow-from <ranges>', 'the addresses that may use it', commaList)
    .action(add);
  sub('list', 'List the tokens, and when each was last used', 'token list').action(list);
  sub('revoke', 'Remove a token', 'token revoke laptop').argument('[name]', 'the token').action(revoke);
}
