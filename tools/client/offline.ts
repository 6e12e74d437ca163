// Runs the daemon's commands directly on the state folder, when no daemon is running.

import type { CommandContext } from '../../src/config/context.ts';
import { type StateCommands, stateCommands } from '../../src/control/commands.ts';
import type { Call } from '../../src/control/protocol.ts';
import { KeyDigests } from '../../src/monitor/key-digests.ts';
import { readStatus } from '../../src/monitor/status.ts';
import { OwnerActions } from '../../src/unlock/owner-actions.ts';
import { StoredLocks } from '../../src/unlock/stored-locks.ts';
import { Failure } from '../../src/util/errors.ts';
import { whileUnused, withContext } from './state.ts';

function commandsOn(context: CommandContext, locks: StoredLocks): StateCommands {
  const actions = new OwnerActions(context, locks);
  const digests = new KeyDigests(context);
  return stateCommands(context, { actions, digests, status: () => readStatus(context, locks) });
}

const CHECK_FOLDER = 'Check files.state_dir against the folder that it uses.';

/** Whether this state folder holds a grant or a denial of the key. */
function hasDecision({ store }: CommandContext, id: string): boolean {
  const lock = store.db.exists() ? store.table('lock').get(id) : undefined;
  return lock?.opening !== undefined || lock?.deniedUntil !== undefined;
}

/**
 * If no daemon has run on the state folder, it may be the wrong one, where a denial would only seem to work. So a
 * denial is refused there, unless it undoes a grant that was made in the same folder.
 */
function checkUnusedFolder(context: CommandContext, locks: StoredLocks, { command, args }: Call): void {
  const { owner, stateDir } = context.config();
  if (!owner || locks.running.hasRun()) return;
  const warning = `No daemon has kept a lock in ${stateDir} yet. ${CHECK_FOLDER}`;
  const [id, decision] = args;
  const isDenial = command === 'decide' && decision === 'deny';
  if (isDenial && !hasDecision(context, String(id))) throw new Failure(`${warning} Nothing was denied.`);
  console.error(warning);
}

export function runOffline(file: string, { command, args }: Call): Promise<unknown> {
  return withContext({ config: file }, (context) => {
    const locks = new StoredLocks(context);
    const run = commandsOn(context, locks)[command as keyof StateCommands] as (...args: unknown[]) => unknown;
    let result: unknown;
    const done = whileUnused(context, () => {
      if (['checkin', 'pause', 'resume', 'decide'].includes(command))
        checkUnusedFolder(context, locks, { command, args });
      if (command === 'setFrozen' && !context.store.db.exists())
        console.error(`No daemon has used ${context.store.db.dir} yet. ${CHECK_FOLDER}`);
      result = run(...args);
    });
    if (!done) throw new Failure('The daemon has started just now. Nothing was done: try again.');
    console.error(`No daemon is running, so this is from the files and ${context.store.db.dir}.`);
    return result;
  });
}
