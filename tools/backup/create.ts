// Writes one backup.
import { statSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { CommandContext } from '../../src/config/context.ts';
import type { Store } from '../../src/store/store.ts';
import { Failure } from '../../src/util/errors.ts';
import { formatTime } from '../../src/util/time.ts';
import { cannotWrite, placeNew, stageFile, syncFolder } from '../edit/write.ts';
import { type Origin, writeArchive } from './archive.ts';
import { collectFiles } from './collect.ts';
import type { Encryption } from './encryption.ts';
import { reasonsToKeep } from './previous.ts';
import { Staging, timeStamp } from './staging.ts';
import { copyState, stateId } from './state.ts';

export interface BackupRequest {
  /** The archive's real path. Undefined for stdout. */
  target?: string;
  encryption: Encryption;
  withState: boolean;
  /** The archive that this one supersedes: `target` itself, or last month's. Without it, `target` must not exist. */
  previous?: string;
}

/** `backup --json` prints this. */
export interface CreatedBackup {
  files: string[];
  missing: string[];
  changed: string[];
  state: boolean;
  head?: string;
  /** The new name of the previous archive, if it was kept. */
  kept?: string;
}

async function copyOf(store: Store, staging: Staging): Promise<{ file: string; head?: string } | undefined> {
  try {
    if (store.db.exists()) return await copyState(store, staging);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    const advice = 'To back up only the config and the keys, use --out FILE with --no-state.';
    throw new Failure(`${error.message}\nNo backup was written. ${advice}`, { code: error.failureCode });
  }
  console.error(`The backup has no audit log and no locks, because ${store.db.file} does not exist.`);
  return undefined;
}

function moveToNewName(staged: string, target: string): void {
  try {
    placeNew(staged, target);
    syncFolder(dirname(target));
  } catch (error) {
    throw cannotWrite(target, error);
  }
}

async function create(context: CommandContext, request: BackupRequest, staging: Staging): Promise<CreatedBackup> {
  const { config, store, clock } = context;
  const { target, encryption, previous } = request;
  const { files, missing, changed, warnings, warningsDigest } = collectFiles(context);
  const copy = request.withState ? await copyOf(store, staging) : undefined;
  for (const warning of warnings) console.error(`${warning}.`);

  const head = copy?.head;
  const origin: Origin = { record: stateId(store, head), state: copy !== undefined, doubts: warningsDigest };
  const facts = { created: formatTime(clock.wall()), host: hostname(), config: basename(config().file), head, origin };
  const archive = await encryption.encrypt(writeArchive({ ...facts, files }, copy?.file), JSON.stringify(origin));
  const created = { files: [...files.keys()], missing, changed, state: origin.state, head };
  if (!target) {
    await pipeline(archive, process.stdout, { end: false });
    return created;
  }

  const staged = await staging.nameFor(target);
  await stageFile(staged, target, archive, {
    mode: 0o600,
    preferredOwner: statSync(target, { throwIfNoEntry: false }),
  });
  if (!previous) {
    moveToNewName(staged, target);
    return created;
  }
  const reasons = await reasonsToKeep(previous, { origin, warnings, encryption, store });
  if (reasons.length === 0) {
    await staging.swap([{ from: staged, to: target }]);
    return created;
  }
  const kept = `${previous}.kept-${timeStamp()}`;
  if (previous === target) await staging.swap([{ from: staged, to: target, keepAs: kept }]);
  else {
    await staging.swap([
      { from: previous, to: kept },
      { from: staged, to: target },
    ]);
  }
  console.error(`The old archive is kept as ${kept}, since it may hold what the new one lacks:`);
  for (const reason of reasons) console.error(`  ${reason}.`);
  return { ...created, kept };
}

export function createBackup(context: CommandContext, request: BackupRequest): Promise<CreatedBackup> {
  return Staging.during((staging) => create(context, request, staging));
}
