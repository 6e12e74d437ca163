// What becomes of the locks when a state comes back from a backup. Whatever could open a key goes. Whatever shuts one
// stays, whether the backup has it or the state that the backup replaces.

import type { CommandContext } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import { identityOf } from '../keys/key-identity.ts';
import type { Store } from '../store/store.ts';
import type { Freeze, KeyIdentity } from '../store/values.ts';
import { followKeys, formerIds } from './key-changes.ts';
import { StoredLocks } from './stored-locks.ts';

const ACTOR = { by: 'restore' };
const UNKNOWN: KeyIdentity = { login: '', route: '', file: '' };

/** All that keeps keys shut. Each state has its own running time, so times are the milliseconds that remain. */
export interface Holds {
  pause: number;
  /** By key id, as are the next two. */
  denials: Map<string, number>;
  freezes: Map<string, Freeze>;
  known: Map<string, KeyIdentity>;
}

export interface Reading {
  /** The keys of that state's config, as far as they are known. */
  keys?: Map<string, Key>;
  /** Stands in for a clock that cannot be read. The earlier it is, the more remains. */
  earliestRun?: number;
  /** Runs one read, and may give undefined for one that throws a StoreError. */
  attempt?: <T>(read: () => T) => T | undefined;
}

export function readHolds(
  store: Store,
  { keys = new Map(), earliestRun = 0, attempt = (read) => read() }: Reading = {},
): Holds {
  const [locks, frozen] = [store.table('lock'), store.table('freeze')];
  const run = attempt(() => store.table('clock').get('running')?.run ?? 0) ?? earliestRun;
  const left = (...ends: (number | undefined)[]): number => Math.max(0, ...ends.map((end) => Number(end) - run || 0));
  const known = new Map([...keys].map(([id, key]) => [id, identityOf(key)]));
  for (const [id, identity] of attempt(() => store.table('keys').get('known')) ?? []) known.set(id, identity);

  const pause = left(attempt(() => store.table('pause').get('until')));
  const holds: Holds = { pause, denials: new Map(), freezes: new Map(), known };
  const frozenIds = attempt(() => frozen.names()) ?? [];
  for (const id of new Set([...known.keys(), ...frozenIds, ...(attempt(() => locks.names()) ?? [])])) {
    const lock = attempt(() => locks.get(id));
    const denial = left(lock?.deniedUntil, known.get(id)?.deniedUntil);
    const freeze = attempt(() => frozen.get(id)) ?? (frozenIds.includes(id) ? { at: Date.now() } : undefined);
    holds.pause = Math.max(holds.pause, left(lock?.silence?.since));
    if (denial > 0) holds.denials.set(id, denial);
    if (freeze) holds.freezes.set(id, freeze);
  }
  return holds;
}

/** Adds the holds of another state. They follow renames, and wait for a key that the config lacks. Throws StoreError. */
export function carryHolds(context: CommandContext, holds: Holds): void {
  const { store, config } = context;
  const locks = new StoredLocks(context);
  const [registry, freezes, pauses] = [store.table('keys'), store.table('freeze'), store.table('pause')];
  store.db.transaction(() => {
    locks.catchUp();
    const { run } = locks.running.now();
    const known = new Map(registry.get('known'));
    const former = [...formerIds(holds.known, config().keys)];
    for (const id of new Set([...holds.denials.keys(), ...holds.freezes.keys()])) {
      const renamed = former.filter(([, ids]) => ids.includes(id)).map(([heir]) => heir);
      const heirs = config().keys.has(id) || renamed.length === 0 ? [id, ...renamed] : renamed;
      for (const heir of heirs) {
        const identity = known.get(heir) ?? { ...(holds.known.get(id) ?? UNKNOWN), deniedUntil: undefined };
        const deniedUntil = Math.max(identity.deniedUntil ?? 0, run + (holds.denials.get(id) ?? 0));
        known.set(heir, { ...identity, deniedUntil });
        if (holds.freezes.has(id)) freezes.set(heir, holds.freezes.get(id));
      }
    }
    // From there, each denial goes into its key's lock.
    registry.set('known', [...known]);
    followKeys(context, run);

    const { pause } = readHolds(store);
    if (holds.pause <= pause) return;
    pauses.set('until', run + holds.pause);
    locks.applyAll(
      locks.keys().map((key) => [key, { type: 'checkin', pause: holds.pause }]),
      ACTOR,
    );
  });
}

/** Nothing is open or asked for, and the owner has just been seen. Throws StoreError. */
export function closeLocks(context: CommandContext): void {
  const locks = new StoredLocks(context);
  context.store.db.transaction(() => {
    for (const name of locks.outbox.names()) locks.outbox.set(name, undefined);
    locks.applyAll(
      locks.keys().map((key) => [key, { type: 'restored' }]),
      ACTOR,
    );
  });
}
