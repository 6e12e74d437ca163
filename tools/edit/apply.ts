// Makes a saved edit active: reloads the daemon, or updates the state if none is running.

import { Failure } from '../../src/util/errors.ts';
import { findDaemon } from '../client/connect.ts';
import { describeReload, reloadDaemon } from '../client/reload.ts';
import { peekTable } from '../client/state.ts';
import { type EditOptions, warn } from '../terminal/command.ts';
import { type SavedEdit, stateDirOf } from './edit.ts';
import { syncState, type WrittenKey } from './sync.ts';

/** Tells the daemon that the change of this file is intended. False if none runs. */
async function announceKey(file: string, written: WrittenKey): Promise<boolean> {
  const daemon = await findDaemon(file);
  await daemon?.call('expectKey', written.id, written.file).catch((error: unknown) => {
    // A Failure, such as a broken database, is reported by the daemon itself.
    if (!(error instanceof Failure)) throw error;
  });
  return daemon !== undefined;
}

/** An earlier run may have saved the same change without a reload. This one changes nothing, so it only says so. */
async function warnIfNotLoaded(file: string): Promise<void> {
  try {
    const daemon = await findDaemon(file);
    if ((await daemon?.call('isCurrent')) !== false) return;
    warn(['the daemon has not loaded the current files, so this may not be active yet. Run: emergency-access reload']);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    warn([error.message]);
  }
}

/** Whether the daemon releases the new key without a reload: it was written over the file that the daemon uses. */
function isLive(file: string, written: WrittenKey): boolean {
  if (!written.inPlace) return false;
  const digests = peekTable(stateDirOf(file), 'digest');
  return digests.size === 0 || digests.get(written.id)?.file === written.file;
}

/** The last step of every edit. Prints what is now active, and throws a Failure if the daemon refused the files. */
export async function applyEdit(
  { file, changed }: SavedEdit,
  { reload = true }: EditOptions,
  written?: WrittenKey,
): Promise<void> {
  if (!changed) return reload ? warnIfNotLoaded(file) : undefined;
  try {
    const mayRun = written ? await announceKey(file, written) : true;
    const reloaded = reload && mayRun && (await reloadDaemon(file));
    if (reloaded) return console.error(describeReload(reloaded));
    await syncState(file, stateDirOf(file), written);
    if (reload) console.error('No daemon is running. This takes effect when it starts.');
    else console.error('Saved. A running daemon keeps its old config until you run: emergency-access reload');
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    const state =
      written && isLive(file, written)
        ? `The new key is in place, and holders of ${written.id} get it from now on. The daemon has not reloaded the config.`
        : 'The change is saved, but NOT active: old passwords and rules still apply, and new ones do not yet.';
    throw new Failure(`${error.message}\n${state} Once the error is fixed, run: emergency-access reload`, {
      code: 'not_applied',
    });
  }
}
