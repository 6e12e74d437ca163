// The last part of a restore, once all is checked and allowed.

import type { CommandContext } from '../../src/config/context.ts';
import type { Config } from '../../src/config/load.ts';
import { unlessBroken } from '../../src/store/faults.ts';
import { Store } from '../../src/store/store.ts';
import type { KeyDigest } from '../../src/store/values.ts';
import { carryHolds, closeLocks, type Holds, readHolds } from '../../src/unlock/restore.ts';
import { systemClock } from '../../src/util/clock.ts';
import { Failure } from '../../src/util/errors.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { syncState } from '../edit/sync.ts';
import type { Backup } from './archive.ts';
import { digestsAfterRestore, keyRecordsOf } from './keys.ts';
import { type FileTarget, isWritten, stageFiles } from './place.ts';
import { PresentState, type Salvage } from './present.ts';
import type { Staging } from './staging.ts';
import { onCopy, stateSwaps } from './state.ts';

export interface Restoration {
  backup: Backup;
  /** As it will be. */
  config: Config;
  plan: FileTarget[];
  /** The backup's state, unpacked. */
  copy?: Store;
}

function contextOn(store: Store, config: Config): CommandContext {
  return { config: () => config, clock: systemClock, store };
}

/** Closes the locks of the unpacked state, and gives it what must outlast the present one. */
function prepareState(
  context: CommandContext,
  backup: Backup,
  present: Salvage[],
  digests: Map<string, KeyDigest>,
): void {
  const { store } = context;
  const [table, codes] = [store.table('digest'), store.table('code')];
  const change = (): void => {
    store.audit.append({ event: 'restored', backup_time: backup.created, backup_host: backup.host });
    closeLocks(context);
    for (const { holds, usedCodes, memory } of present) {
      carryHolds(context, holds);
      for (const [name, step] of usedCodes) codes.set(name, Math.max(step, codes.get(name) ?? 0));
      const brokenSeals = new Set([...keyRecordsOf(store).brokenSeals, ...memory.brokenSeals]);
      store.table('watch').set('shut seals', [...brokenSeals]);
    }
    for (const id of new Set([...table.names(), ...digests.keys()])) table.set(id, digests.get(id));
  };
  onCopy(store, () => {
    store.db.transaction(change);
    // This also empties the log, which is not put in place.
    if (!store.db.erase()) throw new Failure(`Another program has opened ${store.db.file}. Nothing was restored.`);
  });
}

/** Changes only the copy. Returns what will keep keys shut. */
function prepare({ backup, config, plan }: Restoration, copy: Store, present: PresentState): Holds {
  const found = present.salvage(backup, unlessBroken(() => copy.table('clock').get('running')?.run) ?? 0);
  const fromBackup = plan.filter(({ action }) => action !== 'skip');
  const restored = new Map(fromBackup.map((file) => [file.path, { bytes: file.bytes, written: isWritten(file) }]));
  const { memory = keyRecordsOf(undefined), continued = false } = found[0] ?? {};
  const digests = digestsAfterRestore(config, restored, { archived: keyRecordsOf(copy), present: memory, continued });
  prepareState(contextOn(copy, config), backup, found, digests);
  return readHolds(copy);
}

/** For a backup without a state. The present one stays, and learns that the keys' changes are meant. */
function prepareInPlace({ backup, config, plan }: Restoration, present: PresentState): void {
  const store = new Store(config.stateDir, systemClock);
  try {
    for (const { dir, holds } of present.salvage(backup, 0)) {
      if (dir !== config.stateDir) carryHolds(contextOn(store, config), holds);
    }
    for (const [id, digest] of keyRecordsOf(store).digests) {
      const file = config.keys.get(id)?.file ?? digest.file;
      const target = plan.find(({ path }) => path === file);
      const changes = target && (isWritten(target) || file !== digest.file);
      if (changes) unlessBroken(() => store.table('digest').set(id, { ...digest, expected: sha256(target.bytes) }));
    }
  } finally {
    store.close();
  }
}

/** Returns what `install` would, and changes nothing that is in place. */
export function rehearse(restoration: Restoration): Holds | undefined {
  const { copy, config } = restoration;
  return copy && prepare(restoration, copy, new PresentState(config));
}

/** Writes everything, and then swaps. Returns what keeps keys shut in the restored state. */
export async function install(restoration: Restoration, staging: Staging, aside: string): Promise<Holds | undefined> {
  const { config, plan, copy } = restoration;
  const present = new PresentState(config);
  const holds = await present.exclusively(async () => {
    const files = await stageFiles(staging, plan, config.file, aside);
    const holds = copy && prepare(restoration, copy, present);
    if (!copy) prepareInPlace(restoration, present);
    await staging.swap([...(copy ? stateSwaps(copy, config.stateDir, aside) : []), ...files]);
    return holds;
  });
  // A restored state is in line with the files already.
  if (!copy) await syncState(config.file, config.stateDir);
  return holds;
}
