// Finds changes to a key that no command made, as far as the state folder knows of them.

import type { Key } from '../../src/config/schema.ts';
import { type Drift, describeDrift } from '../../src/monitor/key-digests.ts';
import { cachedKeyFile } from '../../src/monitor/key-file-cache.ts';
import { judgeKey, readKeyRecords } from '../../src/monitor/verdict.ts';
import { Failure } from '../../src/util/errors.ts';
import { peekStore } from '../client/state.ts';
import { stateDirOf } from '../edit/edit.ts';

/** Undefined if the key has not drifted, or if its file is unusable. */
export function findDrift(configFile: string, key: Key): Drift | undefined {
  const records = peekStore(stateDirOf(configFile), readKeyRecords);
  return judgeKey(key, cachedKeyFile(key), { now: Date.now(), keys: new Map([[key.id, key]]), records }).drift;
}

/** Stops a command that would make one of these kinds of change permanent. */
export function refuseDrift(configFile: string, key: Key, ...kinds: Drift[]): void {
  const drift = findDrift(configFile, key);
  if (!drift || !kinds.includes(drift)) return;
  throw new Failure(`${key.id}: ${describeDrift(key, drift)}.\nNothing was changed.`, { code: 'edit_refused' });
}
