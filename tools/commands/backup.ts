import { lstatSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, resolve } from 'node:path';
import type { Command } from 'commander';
import type { CommandContext } from '../../src/config/context.ts';
import { StoreError } from '../../src/store/database.ts';
import type { Store } from '../../src/store/store.ts';
import { Failure } from '../../src/util/errors.ts';
import { formatTime } from '../../src/util/time.ts';
import { type Backup, writeArchive } from '../backup/archive.ts';
import { makeEncrypter } from '../backup/encryption.ts';
import { readNamedFiles } from '../backup/named.ts';
import { copyState } from '../backup/state.ts';
import { withContext } from '../daemon/offline.ts';
import { createFile, replaceFile } from '../edit/write.ts';
import { type CommonOptions, describe, report, UsageError } from '../terminal/command.ts';
import { repeated } from '../terminal/flags.ts';

interface Options extends CommonOptions {
  out: string;
  to?: string[];
  state: boolean;
  force?: boolean;
}

function stateOf(store: Store): Pick<Backup, 'state' | 'head'> {
  try {
    return copyState(store);
  } catch (error) {
    if (!(error instanceof StoreError)) throw error;
    throw new Failure(`${error.message}\nNo backup was written. With --no-state, it takes the config and keys alone.`);
  }
}

async function backup({ config, store, clock }: CommandContext, options: Options): Promise<void> {
  const { out, force } = options;
  if (out === '-' && (process.stdout.isTTY || options.json))
    throw new UsageError('--out - needs a pipe, and no --json.');
  if (out !== '-' && !force && lstatSync(out, { throwIfNoEntry: false })) {
    throw new Failure(`${out} exists already. Choose another name, or give --force to replace it.`);
  }
  const encrypter = await makeEncrypter(options.to ?? []);

  const missing: string[] = [];
  const files = readNamedFiles(config(), (why) => missing.push(why));
  const copy = options.state ? stateOf(store) : {};
  const facts = { created: formatTime(clock.wall()), host: hostname(), config: basename(config().file) };
  const bytes = await encrypter.encrypt(await writeArchive({ ...facts, files, ...copy }));
  for (const why of missing) console.error(`Not in the backup: ${why}.`);
  if (out === '-') return void process.stdout.write(bytes);

  (force ? replaceFile : createFile)(out, bytes, { mode: 0o600 });
  const state = copy.state !== undefined;
  const text = `Wrote ${out}. Files: ${files.size}. State: ${state ? 'included' : 'none'}.`;
  report(options, { file: resolve(out), files: [...files.keys()], missing, state, head: copy.head }, text);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Write the config, the files that it names and the state into one age-encrypted archive',
    examples: ['backup --out keys.tar.gz.age', 'backup --out keys.tar.gz.age --force --to age1…'],
    config: true,
    json: true,
  })
    .requiredOption('-o, --out <file>', 'the archive, or - for stdout')
    .option('--to <recipient>', 'encrypt to this age key (repeatable; default: to a passphrase)', repeated)
    .option('--no-state', 'leave out the record and the state of the locks')
    .option('--force', 'replace the archive if it exists')
    .action((options: Options) => withContext(options, (context) => backup(context, options)));
}
