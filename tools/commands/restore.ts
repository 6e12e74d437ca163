import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { type Config, loadConfig } from '../../src/config/load.ts';
import { findConfig, SYSTEM_CONFIG_DIR, SYSTEM_STATE_DIR } from '../../src/config/paths.ts';
import { lastMarker } from '../../src/config/state-dir.ts';
import type { KeyVerdict } from '../../src/monitor/verdict.ts';
import { DATABASE_FILE } from '../../src/store/database.ts';
import { Failure } from '../../src/util/errors.ts';
import { type Backup, type OpenedBackup, readArchive } from '../backup/archive.ts';
import { keepCurrentLogins, readCurrentConfig } from '../backup/current-logins.ts';
import { CurrentState } from '../backup/current-state.ts';
import { decrypt } from '../backup/encryption.ts';
import { install, prepareCopy } from '../backup/install.ts';
import { judgeKeys, keyRecordsOf } from '../backup/keys.ts';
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
import { type LaterChanges, reportRestore } from '../backup/restore-report.ts';
import { findReturningKeys } from '../backup/returning-keys.ts';
import { Staging, timeStamp } from '../backup/staging.ts';
import { stateFiles, unpackState } from '../backup/state.ts';
import { syncState } from '../edit/sync.ts';
import { type CommonOptions, describe, warn } from '../terminal/command.ts';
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

/** Without --config, the system's config keeps the name that it had: config.yaml or config.json. */
function configTarget(options: Options, backup: Backup): string {
  const found = findConfig(options.config);
  if (options.config || process.env.EMERGENCY_CONFIG || options.stateOnly) return found;
  return backup.config === 'config.json' && !existsSync(found) ? join(SYSTEM_CONFIG_DIR, backup.config) : found;
}

/** Continues only if the flag was given, or the user agrees on the terminal. */
async function requireConsent(
  targets: Target[],
  given: boolean | undefined,
  what: string,
  flag: string,
): Promise<void> {
  if (given || targets.length === 0) return;
  console.error(`${what}:\n${targets.map(({ path }) => `  ${path}`).join('\n')}`);
  if (!(await confirm('Continue?')))
    throw new Failure(`Nothing was restored. To allow it, give ${flag}.`, { code: 'cancelled' });
}

function stateTarget({ stateDir }: Config): Target {
  return { path: join(stateDir, DATABASE_FILE), action: stateFiles(stateDir).length > 0 ? 'replace' : 'create' };
}

async function confirmOutside(plan: Target[], state: Target[], config: Config, options: Options): Promise<void> {
  const folder = dirname(config.file);
  // The state folder counts only if the archive's own config names it.
  const chosen = [...plan, ...(config.files.state_dir && !options.stateOnly ? state : [])];
  const outside = chosen.filter((target) => isWritten(target) && !isInside(folder, target.path));
  await requireConsent(outside, options.allowOutside, `The backup writes outside ${folder}`, '--allow-outside');
}

/** A key that is damaged in the backup never replaces a file. */
function skipDamagedKeys(plan: FileTarget[], keys: KeyVerdict[]): FileTarget[] {
  const damaged = new Set(keys.filter(({ fileError }) => fileError).map(({ key }) => key.file));
  return plan.map((file) => (file.action === 'replace' && damaged.has(file.path) ? { ...file, action: 'skip' } : file));
}

/** Compares the backup's config with the current one. Puts the current logins into `files`. */
function applyLaterChanges(config: Config, files: Map<string, Buffer>, state: CurrentState): LaterChanges {
  const current = readCurrentConfig(config.file);
  return {
    ...findReturningKeys(config.keys, current?.keys, state.knownKeys()),
    logins: current ? keepCurrentLogins(config, files, current) : [],
    unknown: current?.keys ? undefined : 'logins',
  };
}

function compareAll(files: Map<string, Buffer>): FileTarget[] {
  return [...files].map(([path, bytes]) => ({ ...compare(path, bytes), bytes }));
}

/** The backup, with its files at the paths where they will go. */
interface Source {
  backup: OpenedBackup;
  /** Empty with `--state-only`. */
  files: Map<string, Buffer>;
  config: Config;
}

async function openBackup(archive: string, options: Options): Promise<Source> {
  const name = inputName(archive);
  const backup = await readArchive(await decrypt(archive, options.identity ?? []), name);
  const configFile = configTarget(options, backup);
  if (options.stateOnly) {
    if (!backup.state) throw new Failure(`${name} holds no state.`);
    return { backup, files: new Map(), config: loadConfig(configFile, { allowFileErrors: true }) };
  }
  const files = locate(backup, configFile);
  return { backup, files, config: futureConfig(configFile, files) };
}

async function restoreOver(current: CurrentState, source: Source, options: Options, staging: Staging): Promise<void> {
  const { stateOnly, dryRun } = options;
  const { backup, files } = source;
  let { config } = source;
  const state = backup.state ? [stateTarget(config)] : [];
  if (!dryRun) {
    await confirmOutside(compareAll(files), state, config, options);
    makeFolders(config, backup.state !== undefined);
    current.lock();
  }

  const continued = current.continues(backup);
  let later: LaterChanges = { frozen: new Map(), reverted: new Map(), logins: [] };
  if (!stateOnly && !continued) later.unknown = 'everything';
  if (!stateOnly && continued) {
    later = applyLaterChanges(config, files, current);
    config = futureConfig(config.file, files);
  }

  const copy = backup.state && (await unpackState(backup.state, backup, staging, dryRun ? undefined : config.stateDir));
  const archived = (file: string): Buffer => {
    const bytes = files.get(file);
    if (!bytes) throw new Failure(`${file} is missing`);
    return bytes;
  };
  const keys = stateOnly ? [] : judgeKeys(config, archived, keyRecordsOf(copy));
  const fileTargets = skipDamagedKeys(compareAll(files), keys);
  const targets = [...fileTargets, ...state];
  const replaced = targets.filter(({ action }) => action === 'replace');
  const question = 'The backup replaces these files, which are kept under a new name';
  if (!dryRun) await requireConsent(replaced, options.force, question, '--force');

  const aside = `.before-restore-${timeStamp()}`;
  const plan = { backup, config, files: fileTargets, copy, current, continued, toFreeze: [...later.frozen.keys()] };
  const holds = dryRun ? copy && prepareCopy(plan, copy) : await install(plan, staging, aside);
  reportRestore(options, { backup, targets, keys, holds, later, aside });
}

/** The service keeps its state in one place, whatever its config. Only its first start would tell commands so. */
function warnOfServiceFolder({ file, files, stateDir }: Config): void {
  if (files.state_dir || stateDir === SYSTEM_STATE_DIR || lastMarker(file) || !existsSync(SYSTEM_STATE_DIR)) return;
  const advice = `If the service is to run this config, restore again with STATE_DIRECTORY=${SYSTEM_STATE_DIR}.`;
  warn([`the state goes to ${stateDir}, where the systemd service does not look. ${advice}`]);
}

async function restore(archive: string, options: Options, staging: Staging): Promise<void> {
  const source = await openBackup(archive, options);
  if (source.backup.state) warnOfServiceFolder(source.config);
  const current = new CurrentState(source.config);
  try {
    await restoreOver(current, source, options, staging);
  } finally {
    current.close();
  }
  // A restored state already matches the files, but one that stayed in place does not.
  if (!options.dryRun && !source.backup.state) await syncState(source.config.file, source.config.stateDir);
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
    .option('--force', 'replace files that differ; they are kept under a new name')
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
