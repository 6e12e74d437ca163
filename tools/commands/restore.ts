import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { type Config, loadConfig } from '../../src/config/load.ts';
import { findConfig, SYSTEM_CONFIG_DIR } from '../../src/config/paths.ts';
import type { KeyVerdict } from '../../src/monitor/verdict.ts';
import { DATABASE_FILE } from '../../src/store/database.ts';
import { Failure } from '../../src/util/errors.ts';
import { type Backup, readArchive } from '../backup/archive.ts';
import { decrypt } from '../backup/encryption.ts';
import { install, rehearse } from '../backup/install.ts';
import { judgeKeys, keyRecordsOf } from '../backup/keys.ts';
import { reportRestore } from '../backup/outcome.ts';
import {
  compare,
  type FileTarget,
  futureConfig,
  isInside,
  isWritten,
  locate,
  makeFolders,
  type Target,
} from '../backup/place.ts';
import { Staging, timeStamp } from '../backup/staging.ts';
import { stateFiles, unpackState } from '../backup/state.ts';
import { type CommonOptions, describe } from '../terminal/command.ts';
import { repeated } from '../terminal/flags.ts';
import { inputName } from '../terminal/input.ts';
import { confirm } from '../terminal/prompt.ts';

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

function stateTarget({ stateDir }: Config): Target {
  return { path: join(stateDir, DATABASE_FILE), action: stateFiles(stateDir).length > 0 ? 'replace' : 'create' };
}

async function allowOutside(plan: Target[], state: Target[], config: Config, options: Options): Promise<void> {
  const folder = dirname(config.file);
  // The state folder is the archive's choice only where the archive's config names it.
  const chosen = [...plan, ...(config.files.state_dir && !options.stateOnly ? state : [])];
  const outside = chosen.filter((target) => isWritten(target) && !isInside(folder, target.path));
  await requireLeave(outside, options.allowOutside, `The backup writes outside ${folder}`, '--allow-outside');
}

/** A damaged key goes only where there is no file. */
function spareSoundFiles(plan: FileTarget[], keys: KeyVerdict[]): FileTarget[] {
  const damaged = new Set(keys.filter(({ fileError }) => fileError).map(({ key }) => key.file));
  return plan.map((file) => (file.action === 'replace' && damaged.has(file.path) ? { ...file, action: 'skip' } : file));
}

async function restore(archive: string, options: Options, staging: Staging): Promise<void> {
  const { stateOnly = false, dryRun = false } = options;
  const name = inputName(archive);
  const backup = await readArchive(await decrypt(archive, options.identity ?? []), name);
  if (stateOnly && !backup.state) throw new Failure(`${name} holds no state.`);
  const configFile = configTarget(options, backup);
  const files = stateOnly ? new Map<string, Buffer>() : locate(backup, configFile);
  const config = stateOnly ? loadConfig(configFile, { allowFileErrors: true }) : futureConfig(configFile, files);
  const compared = [...files].map(([path, bytes]) => ({ ...compare(path, bytes), bytes }));
  const state = backup.state ? [stateTarget(config)] : [];
  if (!dryRun) {
    await allowOutside(compared, state, config, options);
    makeFolders(config, backup.state !== undefined);
  }

  const copy = backup.state && (await unpackState(backup.state, backup, staging, dryRun ? undefined : config.stateDir));
  const archived = (file: string): Buffer => {
    const bytes = files.get(file);
    if (!bytes) throw new Failure(`${file} is missing`);
    return bytes;
  };
  const keys = stateOnly ? [] : judgeKeys(config, archived, keyRecordsOf(copy));
  const plan = spareSoundFiles(compared, keys);
  const targets = [...plan, ...state];
  const replaced = targets.filter(({ action }) => action === 'replace');
  const question = 'The backup replaces these, which are kept under a new name';
  if (!dryRun) await requireLeave(replaced, options.force, question, '--force');

  const aside = `.before-restore-${timeStamp()}`;
  const restoration = { backup, config, plan, copy };
  const holds = dryRun ? rehearse(restoration) : await install(restoration, staging, aside);
  reportRestore(options, { backup, targets, keys, holds, aside });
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
    .action(async (archive: string, options: Options) => {
      try {
        await Staging.during((staging) => restore(archive, options, staging));
      } finally {
        // A refusal may come before the archive has been read to its end.
        if (archive === '-') process.stdin.destroy();
      }
    });
}
