// Changes to a key that no command made, as far as the state folder knows of them.

import type { Key } from '../../src/config/schema.ts';
import { fileError, readKeyFile } from '../../src/keys/file.ts';
import { type Drift, driftOf } from '../../src/monitor/key-digests.ts';
import { Failure } from '../../src/util/errors.ts';
import { peekTable } from '../client/state.ts';
import { stateDirOf } from '../edit/edit.ts';

/** By id. A key whose file is unusable is left out. */
export function findDrifts(stateDir: string, keys: Key[]): Map<string, Drift> {
  const known = peekTable(stateDir, 'digest');
  const drifts = new Map<string, Drift>();
  for (const key of keys) {
    const digest = known.get(key.id) ?? [...known.values()].find(({ file }) => file === key.file);
    const drift = digest && !fileError(key) && driftOf(key, readKeyFile(key), digest);
    if (drift) drifts.set(key.id, drift);
  }
  return drifts;
}

export function describeDrift({ id, file }: Key, drift: Drift): string {
  return {
    content: `${id}: ${file} has changed, and no command changed it. If that was not meant, restore the file. If it was, reload any edit of the config, and run: emergency-access key accept ${id}`,
    password: `${id}: its password_hash has changed, and ${file} is still sealed with the old password. Give that password to: emergency-access passwd ${id}`,
    unsealed: `${id}: ${file} is sealed, and the config no longer says so. Put "sealed: true" back.`,
  }[drift];
}

/** For a command that would make such a change final. */
export function refuseDrift(config: string, key: Key, ...kinds: Drift[]): void {
  const drift = findDrifts(stateDirOf(config), [key]).get(key.id);
  if (drift && kinds.includes(drift)) throw new Failure(`${describeDrift(key, drift)}\nNothing was changed.`);
}
