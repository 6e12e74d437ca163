// Bringing the files into force.
import type { Reloaded } from '../../src/control/commands.ts';
import { Failure } from '../../src/util/errors.ts';
import { oneLine } from '../../src/util/text.ts';
import type { EditOptions } from '../terminal/command.ts';
import { findDaemon, runs } from './connect.ts';
import { syncState } from './offline.ts';

const MAX_LISTED = 20;

/** A key's file that a command has just written or taken into use. */
export interface WrittenKey {
  id: string;
  file: string;
}

/** Undefined if no daemon runs. Throws a Failure if it refuses the files, hangs, or runs another config. */
export async function reloadDaemon(file: string): Promise<Reloaded | undefined> {
  const daemon = await findDaemon(file);
  if (!daemon || runs(daemon, file)) return daemon?.call('reload');
  daemon.close();
  throw new Failure(`The daemon on this state folder runs ${daemon.config}, and not ${file}.`);
}

export function describeReload({ changes, warnings }: Reloaded): string {
  const more = changes.length > MAX_LISTED ? [`… and ${changes.length - MAX_LISTED} more`] : [];
  const listed = [...changes.slice(0, MAX_LISTED), ...more].map((line) => `  ${oneLine(line, 300)}`);
  const heading =
    changes.length > 0
      ? 'The daemon has reloaded. Now in force:'
      : 'The daemon has reloaded. Nothing that it uses has changed.';
  return [heading, ...listed, ...warnings.map((warning) => `Warning: ${oneLine(warning, 600)}.`)].join('\n');
}

/** Tells whoever keeps the digests that the change of this file is meant. */
export async function announceKey(file: string, written: WrittenKey): Promise<void> {
  const daemon = await findDaemon(file);
  if (!daemon) return syncState(file, written);
  await daemon.call('expectKey', written.id, written.file).catch((error: unknown) => {
    // Such as a broken database, which the daemon reports itself.
    if (!(error instanceof Failure)) throw error;
  });
}

/** The last step of every edit. Says what came into force, and throws a Failure if the daemon did not take the files. */
export async function applyEdit(file: string, { reload = true }: EditOptions, written?: WrittenKey): Promise<void> {
  try {
    if (written) await announceKey(file, written);
    if (!reload) {
      syncState(file);
      console.error('Saved. A running daemon goes on as before, until: emergency-access reload');
      return;
    }
    const reloaded = await reloadDaemon(file);
    if (!reloaded) syncState(file);
    console.error(reloaded ? describeReload(reloaded) : 'No daemon is running. This takes effect when it starts.');
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    const state = 'The change is saved, but NOT in force: old passwords and rules still hold, and new ones do not yet.';
    throw new Failure(`${error.message}\n${state} Once that is mended, run: emergency-access reload`);
  }
}
