// How commands use the state folder, with or without a running daemon.

import type { CommandContext } from '../../src/config/context.ts';
import { openDocument } from '../../src/config/document.ts';
import { type LoadOptions, loadConfig } from '../../src/config/load.ts';
import { readMainFile } from '../../src/config/main-file.ts';
import { findConfig } from '../../src/config/paths.ts';
import { findStateDir } from '../../src/config/state-dir.ts';
import { hasReason } from '../../src/store/faults.ts';
import { folderLock } from '../../src/store/file-lock.ts';
import { Store } from '../../src/store/store.ts';
import type { Kind, NameIn, ValueIn } from '../../src/store/table.ts';
import { withSuccessors } from '../../src/unlock/handovers.ts';
import { systemClock } from '../../src/util/clock.ts';
import { unlessFailure } from '../../src/util/errors.ts';
import type { CommonOptions } from '../terminal/command.ts';

/** Runs `work` with the config and the state as they are on disk. Unreadable secret files are tolerated. */
export async function withContext<T>(
  options: CommonOptions,
  work: (context: CommandContext) => T | Promise<T>,
  load: LoadOptions = {},
): Promise<T> {
  const written = loadConfig(findConfig(options.config), { allowFileErrors: true, ...load });
  const store = new Store(written.stateDir, systemClock);
  const config = withSuccessors(written, store);
  const context = { config: () => config, clock: systemClock, store };
  try {
    return await work(context);
  } finally {
    context.store.close();
  }
}

/** Runs `work` with the state lock held. Returns false, and runs nothing, if a daemon or a restore holds that lock. */
export function whileUnused({ store }: CommandContext, work: () => void): boolean {
  try {
    store.db.withLock(work);
    return true;
  } catch (error) {
    if (hasReason(error, 'in_use')) return false;
    throw error;
  }
}

/** Whether another process holds the state lock. */
export function isInUse(stateDir: string): boolean {
  return folderLock(stateDir).isTaken();
}

/** Returns the config's state folder and the socket of its last daemon, or undefined if nobody is using that folder. */
export function stateInUse(file: string): { stateDir: string; socket?: string } | undefined {
  const configured = unlessFailure(() => readMainFile(openDocument(file)).files.state_dir);
  const stateDir = findStateDir(file, configured);
  if (!isInUse(stateDir)) return undefined;
  return { stateDir, socket: peekStore(stateDir, (store) => store.bestEffort('store').get('socket')) };
}

/** Runs `work` on the state folder, for reading. A missing database reads as an empty one, and is not created. */
export function peekStore<T>(stateDir: string, work: (store: Store) => T): T {
  const store = new Store(stateDir, systemClock);
  try {
    return work(store);
  } finally {
    store.close();
  }
}

/** The stored values of one kind. Empty if there is no state yet, or this user cannot read it. */
export function peekTable<K extends Kind>(stateDir: string, kind: K): Map<NameIn<K>, ValueIn<K>> {
  return peekStore(stateDir, (store) => store.bestEffort(kind).all());
}
