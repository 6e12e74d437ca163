// The state folder, as a command may use it beside the daemon or without one.

import type { CommandContext } from '../../src/config/context.ts';
import { openDocument } from '../../src/config/document.ts';
import { type LoadOptions, loadConfig } from '../../src/config/load.ts';
import { readMainFile } from '../../src/config/main-file.ts';
import { defaultStateDir, findConfig } from '../../src/config/paths.ts';
import { unlessBroken } from '../../src/store/faults.ts';
import { StateLock } from '../../src/store/state-lock.ts';
import { Store } from '../../src/store/store.ts';
import type { Kind, NameIn, ValueIn } from '../../src/store/table.ts';
import { withSuccessors } from '../../src/unlock/handovers.ts';
import { systemClock } from '../../src/util/clock.ts';
import { Failure } from '../../src/util/errors.ts';
import type { CommonOptions } from '../terminal/command.ts';

/** Runs `work` with the config and the state as they are on disk. A backend's unreadable secret file stops only what needs that backend. */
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

/** Runs `work`, which may change the state, unless a daemon or a restore has the state folder. False if one has. */
export function whileUnused({ store }: CommandContext, work: () => void): boolean {
  const lock = new StateLock(store.db.dir);
  if (!lock.take('shared')) return false;
  try {
    work();
    return true;
  } finally {
    lock.release();
  }
}

/** By a daemon or a restore. */
export function isInUse(stateDir: string): boolean {
  const lock = new StateLock(stateDir);
  const free = lock.take('shared');
  lock.release();
  return !free;
}

/** If the config's state folder is in use: that folder, and the socket of the daemon that last started there. */
export function stateInUse(file: string): { stateDir: string; socket?: string } | undefined {
  let stateDir = defaultStateDir(file);
  try {
    stateDir = readMainFile(openDocument(file)).files.state_dir || stateDir;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
  }
  if (!isInUse(stateDir)) return undefined;
  const store = new Store(stateDir, systemClock);
  const socket = unlessBroken(() => (store.db.exists() ? store.table('store').get('socket') : undefined));
  store.close();
  return { stateDir, socket };
}

/** The stored values of one kind. Empty where there is no state yet, or this user cannot read it. */
export function peekTable<K extends Kind>(stateDir: string, kind: K): Map<NameIn<K>, ValueIn<K>> {
  const store = new Store(stateDir, systemClock);
  try {
    return unlessBroken(() => (store.db.exists() ? store.table(kind).all() : undefined)) ?? new Map();
  } finally {
    store.close();
  }
}
