import { existsSync, lstatSync, realpathSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import type { CommandContext } from '../../src/config/context.ts';
import type { Store } from '../../src/store/store.ts';
import { Failure } from '../../src/util/errors.ts';
import { formatTime } from '../../src/util/time.ts';
import { type Origin, writeArchive } from '../backup/archive.ts';
import { collectFiles } from '../backup/collect.ts';
import { chooseEncryption } from '../backup/encryption.ts';
import { reasonsToKeep } from '../backup/previous.ts';
import { Staging, timeStamp } from '../backup/staging.ts';
import { copyState, stateId } from '../backup/state.ts';
import { withContext } from '../client/state.ts';
import { cannotWrite, placeNew, stageFile, syncFolder } from '../edit/write.ts';
import { type CommonOptions, describe, report, UsageError } from '../terminal/command.ts';
import { repeated } from '../terminal/flags.ts';

interface Options extends CommonOptions {
  out: string;
  to?: string[];
  state: boolean;
  force?: boolean;
}

/** The archive's real path, so that a symbolic link stays one. Undefined for stdout. */
function targetOf({ out, force, json }: Options): string | undefined {
  if (out === '-') {
    if (process.stdout.isTTY || json) throw new UsageError('--out - needs a pipe, and no --json.');
    return undefined;
  }
  if (!force && lstatSync(out, { throwIfNoEntry: false })) {
    throw new Failure(`${out} exists already. Choose another name, or give --force to replace it.`);
  }
  if (!existsSync(out)) return resolve(out);
  if (!statSync(out).isFile()) throw new Failure(`${out} cannot be written: it is not a regular file.`);
  return realpathSync(out);
}

async function stateOf(store: Store, staging: Staging): Promise<{ file: string; head?: string } | undefined> {
  try {
    return store.db.exists() ? await copyState(store, staging) : undefined;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    throw new Failure(`${error.message}\nNo backup was written. With --no-state, it takes the config and keys alone.`);
  }
}

function create(staged: string, target: string): void {
  try {
    placeNew(staged, target);
    syncFolder(dirname(target));
  } catch (error) {
    throw cannotWrite(target, error);
  }
}

async function backup(context: CommandContext, options: Options, staging: Staging): Promise<void> {
  const { config, store, clock } = context;
  const target = targetOf(options);
  const encryption = await chooseEncryption(options.to ?? []);
  const { files, missing, changed, warnings, warningsDigest } = collectFiles(context);
  const copy = options.state ? await stateOf(store, staging) : undefined;
  for (const warning of warnings) console.error(`${warning}.`);

  const [state, head] = [copy !== undefined, copy?.head];
  const origin: Origin = { record: stateId(store, head), state, doubts: warningsDigest };
  const facts = { created: formatTime(clock.wall()), host: hostname(), config: basename(config().file), head, origin };
  const archive = await encryption.encrypt(writeArchive({ ...facts, files }, copy?.file), JSON.stringify(origin));
  if (!target) return pipeline(archive, process.stdout, { end: false });

  const staged = await staging.nameFor(target);
  const owner = statSync(target, { throwIfNoEntry: false });
  await stageFile(staged, target, archive, { mode: 0o600, preferredOwner: owner });
  const reasons = options.force ? await reasonsToKeep(target, { origin, warnings, encryption, store }) : [];
  const kept = reasons.length > 0 ? `${target}.kept-${timeStamp()}` : undefined;
  if (options.force) await staging.swap([{ from: staged, to: target, keepAs: kept }]);
  else create(staged, target);

  if (kept) console.error(`The old archive is kept as ${kept}, since it may hold what the new one lacks:`);
  for (const reason of reasons) console.error(`  ${reason}.`);
  const text = `Wrote ${options.out}. Files: ${files.size}. State: ${state ? 'included' : 'none'}.`;
  report(options, { file: resolve(options.out), files: [...files.keys()], missing, changed, state, head, kept }, text);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Write the config, the files that it names and the state into one age-encrypted archive',
    examples: ['backup --out keys.tar.gz.age', 'backup --out keys-$(date +%Y-%m).tar.gz.age --force --to age1…'],
    config: true,
    json: true,
  })
    .requiredOption('-o, --out <file>', 'the archive, or - for stdout')
    .option('--to <recipient>', 'encrypt to this age key (repeatable; default: to a passphrase)', repeated)
    .option('--no-state', 'leave out the record and the state of the locks')
    .option('--force', 'replace the archive if it exists; in doubt, the old one is kept beside it')
    .action((options: Options) =>
      withContext(options, (context) => Staging.during((staging) => backup(context, options, staging))),
    );
}
