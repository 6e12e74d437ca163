// What becomes of locks, denials and freezes when the config's keys change. Whatever shuts a key is carried along,
// in doubt to more than one key. Whatever could open one is not.

import type { CommandContext } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import { identityOf, loginOf } from '../keys/key-identity.ts';
import { isDamaged } from '../store/faults.ts';
import type { Store } from '../store/store.ts';
import type { KeyIdentity } from '../store/values.ts';

type Known = Map<string, KeyIdentity>;

/** The other ids that each key had: its login has moved from there, or it is new and has a removed key's route or file. */
export function formerIds(known: Known, keys: Map<string, Key>): Map<string, string[]> {
  const moved = [...known].filter(([id, old]) => {
    const key = keys.get(id);
    return !key || loginOf(key) !== old.login;
  });
  const routes = new Set([...keys.values()].map((key) => key.route));
  const formerOf = (key: Key): string[] => {
    const now = identityOf(key);
    if (known.get(key.id)?.login === now.login) return [];
    const byLogin = moved.filter(([, old]) => old.login === now.login);
    const removed = known.has(key.id) ? [] : moved.filter(([id]) => !keys.has(id));
    const byRoute = removed.filter(([, old]) => old.route === now.route);
    const byFile = removed.filter(([, old]) => old.file === now.file && !routes.has(old.route));
    const surest = [byLogin, byRoute, byFile].find((matches) => matches.length > 0) ?? [];
    return surest.map(([id]) => id);
  };
  return new Map([...keys.values()].map((key) => [key.id, formerOf(key)]));
}

/** A garbled lock must not outlast its key. */
function denialOf(store: Store, id: string): number {
  try {
    return store.table('lock').get(id)?.deniedUntil ?? 0;
  } catch (error) {
    if (isDamaged(error)) return 0;
    throw error;
  }
}

/** Brings the store in line with the config's keys, in one transaction. `run` is the running time. */
export function followKeys({ store, config }: CommandContext, run: number): void {
  const { keys } = config();
  const [locks, freezes, registry] = [store.table('lock'), store.table('freeze'), store.table('keys')];
  store.db.transaction(() => {
    const stored = registry.get('known') ?? [];
    const known: Known = new Map(stored);
    const frozen = freezes.all();
    const denials = new Map(locks.names().map((id) => [id, denialOf(store, id)]));
    const lastDenial = (ids: string[]): number | undefined => {
      const end = Math.max(...ids.flatMap((id) => [denials.get(id) ?? 0, known.get(id)?.deniedUntil ?? 0]));
      return end > run ? end : undefined;
    };

    for (const id of denials.keys()) {
      if (keys.get(id)?.unlock) continue;
      locks.set(id, undefined);
      store.audit.append({ event: 'lock_dropped', key_id: id });
    }

    const next: Known = new Map();
    const former = formerIds(known, keys);
    for (const key of keys.values()) {
      const ids = [key.id, ...(former.get(key.id) ?? [])];
      const deniedUntil = lastDenial(ids);
      if (key.unlock && deniedUntil && deniedUntil !== denials.get(key.id)) {
        locks.set(key.id, { open: false, ...locks.get(key.id), deniedUntil });
      }
      const frozenAs = ids.find((id) => frozen.has(id));
      if (frozenAs !== undefined && frozenAs !== key.id) {
        freezes.set(key.id, frozen.get(frozenAs));
        store.audit.append({ event: 'frozen', key_id: key.id, by: 'rename', renamed_from: frozenAs });
      }
      next.set(key.id, { ...identityOf(key), deniedUntil: key.unlock ? undefined : deniedUntil });
    }

    // A removed key may come back.
    const renamed = new Set([...former.values()].flat());
    for (const [id, identity] of known) {
      if (keys.has(id)) continue;
      const deniedUntil = lastDenial([id]);
      if (renamed.has(id)) freezes.set(id, undefined);
      else if (deniedUntil || frozen.has(id)) next.set(id, { ...identity, deniedUntil });
    }
    if (JSON.stringify([...next]) !== JSON.stringify(stored)) registry.set('known', [...next]);
  });
}
