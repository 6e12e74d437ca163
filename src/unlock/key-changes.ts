// Moves denials and freezes along when keys are added, renamed or removed. In doubt, they go to more than one key.
// Requests, approvals and openings never move.

import type { CommandContext } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import { identityOf, loginOf } from '../keys/key-identity.ts';
import { isDamaged } from '../store/faults.ts';
import type { Store } from '../store/store.ts';
import type { KeyIdentity } from '../store/values.ts';

/** The keys as they were before the change, by id. */
type KnownKeys = Map<string, KeyIdentity>;

/** `removed` holds the known keys that the config no longer has. */
function formerIdsOf(key: Key, known: KnownKeys, removed: [string, KeyIdentity][], keys: Map<string, Key>): string[] {
  const login = loginOf(key);
  const idsWhere = (matches: (old: KeyIdentity, current: Key | undefined) => boolean): string[] =>
    [...known].filter(([id, old]) => id !== key.id && matches(old, keys.get(id))).map(([id]) => id);

  if (known.get(key.id)?.login === login) {
    // This key has not changed, but it may have been the second id of a key that is now removed.
    return removed.filter(([, old]) => old.login === login && old.file === key.file).map(([id]) => id);
  }
  const hadItsLogin = idsWhere((old) => old.login === login);
  const gaveUpItsLogin = hadItsLogin.filter((id) => {
    const current = keys.get(id);
    return !current || loginOf(current) !== login;
  });
  if (known.has(key.id)) return gaveUpItsLogin;

  // The id is new. The strongest evidence of a rename is the login, then the route, then the file.
  if (gaveUpItsLogin.length > 0) return hadItsLogin;
  const isRouteInUse = (route: string): boolean => [...keys.values()].some((other) => other.route === route);
  const hadItsRoute = idsWhere((old, current) => !current && old.route === key.route);
  const hadItsFile = idsWhere((old, current) => !current && old.file === key.file && !isRouteInUse(old.route));
  return [...hadItsLogin, ...(hadItsRoute.length > 0 ? hadItsRoute : hadItsFile)];
}

/** For each key of the config, the other ids whose denial and freeze it takes over. */
export function formerIds(known: KnownKeys, keys: Map<string, Key>): Map<string, string[]> {
  const removed = [...known].filter(([id]) => !keys.has(id));
  return new Map([...keys.values()].map((key) => [key.id, formerIdsOf(key, known, removed, keys)]));
}

/** A damaged lock counts as not denied here, so that it can still be deleted along with its key. */
function storedDenial(store: Store, id: string): number {
  try {
    return store.table('lock').get(id)?.deniedUntil ?? 0;
  } catch (error) {
    if (isDamaged(error)) return 0;
    throw error;
  }
}

/** Like any denial, it ends the key's own request and opening. */
function inheritDenial(store: Store, id: string, deniedUntil: number): void {
  const locks = store.table('lock');
  const { request, opening, ...lock } = locks.get(id) ?? { open: false };
  locks.set(id, { ...lock, deniedUntil });
  if (request || opening) store.audit.append({ event: 'denied', key_id: id, request_id: request?.id, by: 'rename' });
}

/** Updates the store for the keys of the current config, in one transaction. `run` is the running time. */
export function followKeys({ store, config }: CommandContext, run: number): void {
  const { keys } = config();
  const locks = store.table('lock');
  const freezes = store.table('freeze');
  const registry = store.table('keys');
  store.db.transaction(() => {
    const stored = registry.get('known') ?? [];
    const known: KnownKeys = new Map(stored);
    const former = formerIds(known, keys);
    const frozen = freezes.all();
    const denials = new Map(locks.names().map((id) => [id, storedDenial(store, id)]));
    /** When the last denial of any of these ids ends, unless all have ended. */
    const denialEnd = (ids: string[]): number | undefined => {
      const end = Math.max(...ids.flatMap((id) => [denials.get(id) ?? 0, known.get(id)?.deniedUntil ?? 0]));
      return end > run ? end : undefined;
    };

    // Delete the locks of keys that are gone, or that have no rules any more.
    for (const id of denials.keys()) {
      if (keys.get(id)?.unlock) continue;
      locks.set(id, undefined);
      store.audit.append({ event: 'lock_dropped', key_id: id });
    }

    // Give each key the denial and the freeze of its former ids.
    const nowKnown: KnownKeys = new Map();
    for (const key of keys.values()) {
      const ids = [key.id, ...(former.get(key.id) ?? [])];
      const deniedUntil = denialEnd(ids);
      if (key.unlock && deniedUntil && deniedUntil !== denials.get(key.id)) {
        inheritDenial(store, key.id, deniedUntil);
      }
      const frozenAs = ids.find((id) => frozen.has(id));
      if (frozenAs !== undefined && frozenAs !== key.id) {
        freezes.set(key.id, frozen.get(frozenAs));
        store.audit.append({ event: 'frozen', key_id: key.id, by: 'rename', renamed_from: frozenAs });
      }
      // A key without rules has no lock, so its denial is kept here in case it gets rules again.
      nowKnown.set(key.id, { ...identityOf(key), deniedUntil: key.unlock ? undefined : deniedUntil });
    }

    // Remember a removed key for as long as it is denied or frozen, since it may come back.
    const renamed = new Set([...former.values()].flat());
    for (const [id, identity] of known) {
      if (keys.has(id)) continue;
      const deniedUntil = denialEnd([id]);
      if (renamed.has(id)) freezes.set(id, undefined);
      else if (deniedUntil || frozen.has(id)) nowKnown.set(id, { ...identity, deniedUntil });
    }
    if (JSON.stringify([...nowKnown]) !== JSON.stringify(stored)) registry.set('known', [...nowKnown]);
  });
}
