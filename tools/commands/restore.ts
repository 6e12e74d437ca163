import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { loadConfig } from '../../src/config/load.ts';
import { findConfig, SYSTEM_CONFIG_DIR } from '../../src/config/paths.ts';
import { Database } from '../../src/store/database.ts';
import { Failure } from '../../src/util/errors.ts';
import { type Backup, readArchive } from '../backup/archive.ts';
import { decrypt } from '../backup/encryption.ts';
import { compare, futureConfig, isInside, locate, makeFolders, put, type Target } from '../backup/place.ts';
import { stateFiles, withPreparedState } from '../backup/state.ts';
import { type CommonOptions, describe, report } from '../terminal/command.ts';
import { repeated } from '../terminal/flags.ts';
import { inputName, readInput } from '../terminal/input.ts';
import { confirm } from '../terminal/prompt.ts';

const MAX_ARCHIVE_BYTES = 1024 ** 3;

interface Options extends CommonOptions {
  identity?: string[];
  stateOnly?: boolean;
  dryRun?: boolean;
  force?: boolean;
  allowOutside?: boolean;
}

/** Unless it is named, the system's config keeps the name that it had, config.yaml or config.json. */
function configTarget(options: Options, backup: Backup): string {
  const found = findConfig(options.config);
  if (options.config || process.env.EMERGENCY_CONFIG || options.stateOnly) return found;
  return backup.config === 'config.json' && !existsSync(found) ? join(SYSTEM_CONFIG_DIR, backup.config) : found;
}

/** Goes on only with the flag, or a yes on the terminal. */
async function requireLeave(targets: Target[], given: boolean | undefined, what: string, flag: string): Promise<void> {
  if (given || targets.length === 0) return;
  console.error(`${what}:\n${targets.map(({ path }) => `  ${path}`).join('\n')}`);
  if (!(await confirm('Go on?'))) throw new Failure(`Nothing was restored. To allow it, give ${flag}.`);
}

async function restore(archive: string, options: Options): Promise<void> {
  const name = inputName(archive);
  const backup = readArchive(
    await decrypt(await readInput(archive, MAX_ARCHIVE_BYTES), name, options.identity ?? []),
    name,
  );
  const { stateOnly, dryRun = false } = options;
  if (stateOnly && !backup.state) throw new Failure(`${name} holds no state.`);
  const configFile = configTarget(options, backup);
  const files = stateOnly ? new Map<string, Buffer>() : locate(backup, configFile);
  const config = stateOnly ? loadConfig(configFile, { allowFaults: true }) : futureConfig(configFile, files);

  const database = new Database(config.stateDir);
  const plan = [...files].map(([path, bytes]) => ({ ...compare(path, bytes), bytes }));
  const state: Target = { path: database.file, action: stateFiles(config.stateDir).length > 0 ? 'replace' : 'create' };
  const targets: Target[] = [...plan.map(({ path, action }) => ({ path, action })), ...(backup.state ? [state] : [])];
  const replaced = targets.filter(({ action }) => action === 'replace');
  if (!dryRun) {
    // The state folder is the archive's choice only where the archive's config names it.
    const expected = (target: Target): boolean =>
      isInside(dirname(configFile), target.path) || (target === state && (stateOnly || !config.files.state_dir));
    const outside = targets.filter((target) => target.action !== 'same' && !expected(target));
    await requireLeave(
      outside,
      options.allowOutside,
      `The backup writes outside ${dirname(configFile)}`,
      '--allow-outside',
    );
    await requireLeave(
      replaced,
      options.force,
      'The backup replaces these, which are kept under a new name',
      '--force',
    );
    if (database.inUse()) throw new Failure(`${database.file} is in use. Stop the daemon, then restore.`);
    makeFolders(config, backup.state !== undefined);
  }

  const aside = `.before-restore-${new Date().toISOString().replace(/[-:.]/g, '')}`;
  withPreparedState(backup, config, dryRun, (installState) => {
    if (dryRun) return;
    for (const target of plan) put(target, target.bytes, configFile, aside);
    installState(aside);
  });

  const { created, host, head } = backup;
  const lines = targets.map(({ action, path }) => `${action.padEnd(8)}${path}`);
  report(options, { created, host, head, restored: !dryRun, files: targets }, lines.join('\n'));
  const outcome = dryRun
    ? 'is sound. Nothing was restored'
    : 'is restored. Start the daemon, and run: emergency-access check';
  if (!dryRun && replaced.length > 0) console.error(`What was replaced is kept, with ${aside} in its name.`);
  console.error(`The backup of ${host} from ${created} ${outcome}.`);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Verify a backup and put it in place. Every lock comes back closed',
    examples: ['restore keys.tar.gz.age', 'restore keys.tar.gz.age --identity key.txt --dry-run'],
    config: true,
    json: true,
  })
    .argument('<archive>', 'the backup, or - for stdin')
    .option('-i, --identity <file>', 'a file with your secret age key (repeatable)', repeated)
    .option('--dry-run', 'only verify, and list what would be written')
    .option('--state-only', 'restore the state, and leave the config and the keys as they are')
    .option('--force', 'replace what differs; it is kept under a new name')
    .option('--allow-outside', "also write files that lie outside the config's folder")
    .action(restore);
}
