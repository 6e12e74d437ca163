// Working on the files and the state folder, without the daemon.

import type { CommandContext } from '../../src/config/context.ts';
import { openDocument } from '../../src/config/document.ts';
import { type LoadOptions, loadConfig } from '../../src/config/load.ts';
import { readMainFile } from '../../src/config/main-file.ts';
import { defaultStateDir, findConfig } from '../../src/config/paths.ts';
import { type StateCommands, stateCommands } from '../../src/control/commands.ts';
import type { Call } from '../../src/control/protocol.ts';
import { KeyDigests } from '../../src/monitor/key-digests.ts';
import { readStatus } from '../../src/monitor/status.ts';
import { unlessBroken } from '../../src/store/faults.ts';
import { StateLock } from '../../src/store/state-lock.ts';
import { Store } from '../../src/store/store.ts';
import { OwnerActions } from '../../src/unlock/owner-actions.ts';
import { StoredLocks } from '../../src/unlock/stored-locks.ts';
import { systemClock } from '../../src/util/clock.ts';
import { Failure } from '../../src/util/errors.ts';
import type { CommonOptions } from '../terminal/command.ts';

/** Runs `work` with the config and the state as they are on disk. A backend's unreadable secret file stops only what needs that backend. */
export async function withContext<T>(
  options: CommonOptions,
  work: (context: CommandContext) => T | Promise<T>,
  load: LoadOptions = {},
): Promise<T> {
  const context = openContext(findConfig(options.config), load);
  try {
    return await work(context);
  } finally {
    context.store.close();
  }
}

function openContext(file: string, load: LoadOptions = {}): CommandContext {
  const config = loadConfig(file, { allowFaults: true, ...load });
  return { config: () => config, clock: systemClock, store: new Store(config.stateDir, systemClock) };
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

/** If the config's state folder is in use: that folder, and the socket of the daemon that last started there. */
export function stateInUse(file: string): { stateDir: string; socket?: string } | undefined {
  let stateDir = defaultStateDir(file);
  try {
    stateDir = readMainFile(openDocument(file)).files.state_dir || stateDir;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
  }
  const lock = new StateLock(stateDir);
  const free = lock.take('shared');
  lock.release();
  if (free) return undefined;
  const store = new Store(stateDir, systemClock);
  const socket = unlessBroken(() => (store.db.exists() ? store.table('store').get('socket') : undefined));
  store.close();
  return { stateDir, socket };
}

function commandsOn(context: CommandContext, locks: StoredLocks): StateCommands {
  const [actions, digests] = [new OwnerActions(context, locks), new KeyDigests(context)];
  return stateCommands(context, { actions, digests, status: () => readStatus(context, locks) });
}

const CHECK_FOLDER = 'Check files.state_dir against the folder that it uses.';

/** A denial that the daemon cannot see must not pass for one. Anything else may come before the first start. */
function doubtFolder({ config }: CommandContext, locks: StoredLocks, denying: boolean): void {
  const { owner, stateDir } = config();
  if (!owner || locks.running.hasRun()) return;
  const doubt = `No daemon has kept a lock in ${stateDir} yet. ${CHECK_FOLDER}`;
  if (denying) throw new Failure(`${doubt} Nothing was denied.`);
  console.error(doubt);
}

/** Does on the state folder what the daemon would do. */
export function runOffline(file: string, { command, args }: Call): Promise<unknown> {
  return withContext({ config: file }, (context) => {
    const locks = new StoredLocks(context);
    const run = commandsOn(context, locks)[command as keyof StateCommands] as (...args: unknown[]) => unknown;
    let result: unknown;
    const done = whileUnused(context, () => {
      if (['checkin', 'pause', 'resume', 'decide'].includes(command)) doubtFolder(context, locks, args[1] === 'deny');
      if (command === 'setFrozen' && !context.store.db.exists())
        console.error(`No daemon has used ${context.store.db.dir} yet. ${CHECK_FOLDER}`);
      result = run(...args);
    });
    if (!done) throw new Failure('The daemon has started just now. Nothing was done: try again.');
    console.error(`No daemon is running, so this is from the files and ${context.store.db.dir}.`);
    return result;
  });
}

/**
 * Around an edit, where no daemon runs: brings the state in line with the files, as a reload would. Whatever stands in
 * the way is left to the next start.
 */
export function syncState(file: string, written?: { id: string; file: string }): void {
  let context: CommandContext | undefined;
  try {
    const opened = openContext(file);
    context = opened;
    if (!opened.store.db.exists()) return;
    whileUnused(opened, () => {
      const digests = new KeyDigests(opened);
      if (written) digests.expect(written.id, written.file);
      digests.update();
      const locks = new StoredLocks(opened);
      locks.applyAll(locks.keys().map((key) => [key, { type: 'tick' }]));
    });
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
  } finally {
    context?.store.close();
  }
}
