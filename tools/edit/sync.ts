// Updates the state database after an edit, if no daemon is running to do that.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { CommandContext } from '../../src/config/context.ts';
import { DATABASE_FILE } from '../../src/store/database.ts';
import { Failure } from '../../src/util/errors.ts';
import { isInUse, whileUnused, withContext } from '../client/state.ts';

/** A key's file that a command has just written or taken into use. */
export interface WrittenKey {
  id: string;
  file: string;
  /** The file was replaced in place, so a running daemon releases the new key even without a reload. */
  inPlace?: boolean;
}

/** Does what a reload of `file` would. If that fails, the daemon does it at its next start. */
export async function syncState(file: string, stateDir: string, written?: WrittenKey): Promise<void> {
  if (!existsSync(join(stateDir, DATABASE_FILE)) || isInUse(stateDir)) return;
  const { KeyDigests } = await import('../../src/monitor/key-digests.ts');
  const { StoredLocks } = await import('../../src/unlock/stored-locks.ts');
  const sync = (context: CommandContext): void => {
    const digests = new KeyDigests(context);
    if (written) digests.expect(written.id, written.file);
    digests.update();
    const locks = new StoredLocks(context);
    locks.applyAll(locks.keys().map((key) => [key, { type: 'tick' }]));
  };
  try {
    await withContext({ config: file }, (context) => whileUnused(context, () => sync(context)));
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
  }
}
