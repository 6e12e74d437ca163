// What a restore does with the locks. Anything that could open a key is dropped. Pauses, denials and freezes, together
// called holds, are kept, whether they are in the backup or in the state that it replaces.

import type { CommandContext } from '../../src/config/context.ts';
import type { Key } from '../../src/config/schema.ts';
import { identityOf } from '../../src/keys/key-identity.ts';
import type { Store } from '../../src/store/store.ts';
import type { Freeze, KeyIdentity } from '../../src/store/values.ts';
import { followKeys, formerIds } from '../../src/unlock/key-changes.ts';
import { StoredLocks } from '../../src/unlock/stored-locks.ts';

const ACTOR = { by: 'restore' };
const UNKNOWN: KeyIdentity = { login: '', route: '', file: '' };

/** Each state counts its own running time, so a pause or denial is given as the milliseconds that remain. */
export interface Holds {
  pause: number;
  /** By key id, as are the next two. */
  denials: Map<string, number>;
  freezes: Map<string, Freeze>;
  known: Map<string, KeyIdentity>;
}

interface ReadOptions {
  /** The keys of that state's config, as far as they are known. */
  keys?: Map<string, Key>;
  /** The running time to assume if the clock cannot be read. An earlier one makes the holds last longer. */
  earliestRun?: number;
  /** Runs one read. It may return undefined if the read throws a StoreError. */
  attempt?: <T>(read: () => T) => T | undefined;
}

export function readHolds(
  store: Store,
  { keys = new Map(), earliestRun = 0, attempt = (read) => read() }: ReadOptions = {},
): Holds {
  const [locks, frozen] = [store.table('lock'), store.table('freeze')];
  const reading = attempt(() => store.table('clock').get('running') ?? { run: 0, lease: 0 });
  const { run = earliestRun, lease = 0 } = reading ?? {};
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
    // Release 1.0 stored a pause only as a silence that starts in the future. A running daemon saves its clock up to
    // `lease` late, so a start within that time is only a recent check-in.
    const untilSilence = left(lock?.silence?.since);
    if (untilSilence > lease) holds.pause = Math.max(holds.pause, untilSilence);
    if (denial > 0) holds.denials.set(id, denial);
    if (freeze) holds.freezes.set(id, freeze);
  }
  return holds;
}

/** Adds the holds of another state. They follow renamed keys, and are kept for keys that the config lacks. Throws StoreError. */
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
      const renamed = former.filter(([, ids]) => ids.includes(id)).map(([target]) => target);
      const targets = config().keys.has(id) || renamed.length === 0 ? [id, ...renamed] : renamed;
      for (const target of targets) {
        const identity = known.get(target) ?? { ...(holds.known.get(id) ?? UNKNOWN), deniedUntil: undefined };
        const deniedUntil = Math.max(identity.deniedUntil ?? 0, run + (holds.denials.get(id) ?? 0));
        known.set(target, { ...identity, deniedUntil });
        if (holds.freezes.has(id)) freezes.set(target, holds.freezes.get(id));
      }
    }
    // followKeys moves each denial from the registry into its key's lock.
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

/** Ends every opening, request and handover, and counts as a check-in. Throws StoreError. */
export function closeLocks(context: CommandContext): void {
  const locks = new StoredLocks(context);
  context.store.db.transaction(() => {
    for (const name of locks.outbox.names()) locks.outbox.set(name, undefined);
    locks.successions.restartAll(ACTOR.by);
    locks.tokenLimit.renew();
    locks.applyAll(
      locks.keys().map((key) => [key, { type: 'restored' }]),
      ACTOR,
    );
  });
}

/** Throws StoreError. */
export function freezeKeys(context: CommandContext, ids: string[]): void {
  const keys = [...context.config().keys.values()].filter(({ id }) => ids.includes(id));
  new StoredLocks(context).setFrozen(keys, true, ACTOR);
}
