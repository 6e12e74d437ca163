// The last part of a restore, once everything is verified and confirmed.
import type { CommandContext } from '../../src/config/context.ts';
import type { Config } from '../../src/config/load.ts';
import { unlessBroken } from '../../src/store/faults.ts';
import type { Store } from '../../src/store/store.ts';
import type { KeyDigest } from '../../src/store/values.ts';
import { restart } from '../../src/unlock/succession.ts';
import { systemClock } from '../../src/util/clock.ts';
import { Failure } from '../../src/util/errors.ts';
import { sha256 } from '../../src/util/sha256.ts';
import type { Backup } from './archive.ts';
import type { CurrentState, Surviving } from './current-state.ts';
import { carryHolds, closeLocks, freezeKeys, type Holds, readHolds } from './holds.ts';
import { digestsAfterRestore, keyRecordsOf } from './keys.ts';
import { type FileTarget, isWritten, stageFiles } from './place.ts';
import type { Staging } from './staging.ts';
import { explainCopyError, stateSwaps } from './state.ts';

export interface RestorePlan {
  backup: Backup;
  /** The config as it will be afterwards. */
  config: Config;
  files: FileTarget[];
  /** The backup's state, unpacked in a scratch folder. Left out if the backup has none. */
  copy?: Store;
  current: CurrentState;
  /** Whether the current state is a later version of the backup's. */
  continued: boolean;
  /** The ids of the keys that come back frozen. */
  toFreeze: string[];
}

function contextOn(store: Store, config: Config): CommandContext {
  return { config: () => config, clock: systemClock, store };
}

function keyDigests(
  { config, files, continued }: RestorePlan,
  copy: Store,
  current?: Surviving,
): Map<string, KeyDigest> {
  const fromBackup = files.filter(({ action }) => action !== 'skip');
  const restored = new Map(fromBackup.map((file) => [file.path, { bytes: file.bytes, written: isWritten(file) }]));
  return digestsAfterRestore(config, restored, {
    archived: keyRecordsOf(copy),
    current: current?.keyRecords ?? keyRecordsOf(undefined),
    continued,
  });
}

/** Drops the values that were only true of the moment, or the host, of the backup. */
function dropStaleValues(store: Store): void {
  // A check-in link that was used or has ended since must not work again.
  store.table('checkin').set('links', undefined);
  for (const kind of ['owner told', 'pending message'] as const) {
    for (const name of store.table(kind).names()) store.table(kind).set(name, undefined);
  }
  // The owner knows how old the state is, so the next start need not warn of that, nor of the time before it.
  for (const name of ['pulse', 'backup', 'damage'] as const) store.table('watch').set(name, undefined);
  store.table('store').set('new record', undefined);
}

function carryOver(context: CommandContext, { holds, usedCodes, cards, successions, keyRecords }: Surviving): void {
  const { store } = context;
  carryHolds(context, holds);
  const codes = store.table('code');
  for (const [name, step] of usedCodes) codes.set(name, Math.max(step, codes.get(name) ?? 0));
  for (const [name, card] of cards) if (card.tested) store.table('card').set(name, card);
  // No handover survives, but whoever was told of one is still owed the all-clear.
  for (const [backend, succession] of successions) store.table('succession').set(backend, restart(succession));
  const brokenSeals = new Set([...keyRecordsOf(store).brokenSeals, ...keyRecords.brokenSeals]);
  store.table('watch').set('shut seals', [...brokenSeals]);
}

/** Closes the locks in the unpacked state, and adds what survives from the current one. Changes only the copy. */
export function prepareCopy(plan: RestorePlan, copy: Store): Holds {
  const { backup, config, current, continued, toFreeze } = plan;
  const context = contextOn(copy, config);
  const backupRun = unlessBroken(() => copy.table('clock').get('running')?.run) ?? 0;
  const surviving = current.readSurviving(continued ? backupRun : 0);
  const digests = keyDigests(plan, copy, surviving[0]);
  try {
    copy.db.transaction(() => {
      copy.audit.append({ event: 'restored', backup_time: backup.created, backup_host: backup.host });
      closeLocks(context);
      dropStaleValues(copy);
      for (const one of surviving) carryOver(context, one);
      freezeKeys(context, toFreeze);
      const table = copy.table('digest');
      for (const id of new Set([...table.names(), ...digests.keys()])) table.set(id, digests.get(id));
    });
    // Only the database file is moved into place. `erase` moves the changes out of the write-ahead log into that file.
    if (!copy.db.erase()) throw new Failure(`Another program has opened ${copy.db.file}. Nothing was restored.`);
    return readHolds(copy);
  } catch (error) {
    throw explainCopyError(error, config.stateDir);
  }
}

/** For a backup without a state. The current state stays, and is told that the key files are about to change. */
function prepareCurrentState({ config, files, current, toFreeze }: RestorePlan): void {
  const store = current.target;
  const context = contextOn(store, config);
  for (const { dir, holds } of current.readSurviving(0)) if (dir !== config.stateDir) carryHolds(context, holds);
  if (toFreeze.length > 0) freezeKeys(context, toFreeze);
  for (const [id, digest] of keyRecordsOf(store).digests) {
    const file = config.keys.get(id)?.file ?? digest.file;
    const target = files.find(({ path }) => path === file);
    const changes = target && (isWritten(target) || file !== digest.file);
    if (changes) unlessBroken(() => store.table('digest').set(id, { ...digest, expected: sha256(target.bytes) }));
  }
}

/** Stages every file, and then swaps them all. Replaced files get the suffix `aside`. Returns the restored holds. */
export async function install(plan: RestorePlan, staging: Staging, aside: string): Promise<Holds | undefined> {
  const { config, copy, current } = plan;
  current.lock({ evenIfEmpty: true });
  const fileSwaps = await stageFiles(staging, plan.files, config.file, aside);
  const holds = copy && prepareCopy(plan, copy);
  if (!copy) prepareCurrentState(plan);
  current.disconnect();
  await staging.swap([...(copy ? stateSwaps(copy, config.stateDir, aside) : []), ...fileSwaps]);
  return holds;
}
