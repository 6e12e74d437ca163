import { existsSync, lstatSync, realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import type { CommandContext } from '../../src/config/context.ts';
import { ConfigError } from '../../src/config/errors.ts';
import { findConfig } from '../../src/config/paths.ts';
import type { BackupResult } from '../../src/monitor/checks/upkeep.ts';
import { Failure, messageOf } from '../../src/util/errors.ts';
import { type CreatedBackup, createBackup } from '../backup/create.ts';
import { chooseEncryption } from '../backup/encryption.ts';
import { earlierArchives, monthlyArchive, prepareDirectory, prune } from '../backup/schedule.ts';
import { runCommand } from '../client/connect.ts';
import { withContext } from '../client/state.ts';
import { type CommonOptions, describe, report, UsageError, warn } from '../terminal/command.ts';
import { repeated } from '../terminal/flags.ts';

interface Options extends CommonOptions {
  out?: string;
  to?: string[];
  state: boolean;
  force?: boolean;
  ifConfigured?: boolean;
}

function summary(name: string, { files, state }: CreatedBackup): string {
  return `Wrote ${name}. Files: ${files.length}. State: ${state ? 'included' : 'none'}.`;
}

/** The archive's real path, so that a symbolic link stays one. Undefined for stdout. */
function targetOf(out: string, { force, json }: Options): string | undefined {
  if (out === '-') {
    if (process.stdout.isTTY || json) throw new UsageError('--out - needs a pipe, and no --json.');
    return undefined;
  }
  if (!force && lstatSync(out, { throwIfNoEntry: false })) {
    throw new Failure(`${out} exists already. Choose another name, or give --force to replace it.`, {
      code: 'already_exists',
    });
  }
  if (!existsSync(out)) return resolve(out);
  if (!statSync(out).isFile()) throw new Failure(`${out} cannot be written: it is not a regular file.`);
  return realpathSync(out);
}

async function backUpTo(out: string, context: CommandContext, options: Options): Promise<void> {
  const target = targetOf(out, options);
  const encryption = await chooseEncryption(options.to ?? []);
  const previous = options.force ? target : undefined;
  const created = await createBackup(context, { target, encryption, withState: options.state, previous });
  if (target) report(options, { file: resolve(out), ...created }, summary(out, created));
}

/** Returns the archive's path, or undefined if the config has no `backup` section. */
async function backUpAsConfigured(context: CommandContext, options: Options): Promise<string | undefined> {
  const { backup } = context.config();
  if (!backup) return undefined;
  const encryption = await chooseEncryption(backup.to);
  prepareDirectory(context, backup.directory);
  const target = monthlyArchive(backup.directory, context.clock.wall());
  const previous = existsSync(target) ? target : earlierArchives(target)[0];
  const created = await createBackup(context, { target, encryption, withState: true, previous });
  const pruned = await prune(target, backup.keep);
  const lines = [summary(target, created), ...pruned.map((archive) => `Deleted ${archive}.`)];
  report(options, { file: target, ...created, pruned }, lines.join('\n'));
  return target;
}

/** The daemon tells the owner of a backup that has failed, and of one that is overdue. */
async function tellDaemon(options: Options, result: BackupResult): Promise<void> {
  try {
    await runCommand(options, 'recordBackup', result);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    if ('file' in result) warn([`the daemon was not told of this backup: ${error.message}`]);
  }
}

async function scheduledBackup(options: Options): Promise<void> {
  if (options.to || !options.state) throw new UsageError('--to and --no-state need --out FILE.');
  const config = findConfig(options.config);
  let file: string | undefined;
  try {
    const skip = options.ifConfigured && !existsSync(config);
    file = skip ? undefined : await withContext(options, (context) => backUpAsConfigured(context, options));
  } catch (error) {
    // A config error may quote the file, and so a secret in it.
    const text =
      error instanceof ConfigError
        ? 'The config has errors, which "emergency-access validate" lists.'
        : messageOf(error);
    await tellDaemon(options, { error: text });
    throw error;
  }
  if (file) return tellDaemon(options, { file });
  const unconfigured = `${config} has no backup section`;
  if (!options.ifConfigured) throw new UsageError(`Give --out FILE, since ${unconfigured}. See docs/backups.md.`);
  report(options, { file: null }, `No backup was made, since ${unconfigured}.`);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Write the config, the files that it names and the state into one age-encrypted archive',
    examples: ['backup', 'backup --out keys.tar.gz.age', 'backup --out keys.tar.gz.age --force --to age1…'],
    config: true,
    json: true,
  })
    .option('-o, --out <file>', "the archive, or - for stdout (default: as the config's backup section says)")
    .option('--to <recipient>', 'encrypt to this age key (repeatable; default: to a passphrase)', repeated)
    .option('--no-state', 'leave out the audit log and the state of the locks')
    .option('--force', 'replace the archive if it exists; the old one is kept if it may hold more')
    .addOption(new Option('--if-configured', 'do nothing if the config has no backup section').conflicts('out'))
    .action((options: Options) => {
      const { out } = options;
      return out === undefined
        ? scheduledBackup(options)
        : withContext(options, (context) => backUpTo(out, context, options));
    });
}
