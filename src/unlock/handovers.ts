// The one place where successors are put in the place of the backends that they have replaced.

import { configDigest } from '../config/inputs.ts';
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import { unlessBroken } from '../store/faults.ts';
import type { Store } from '../store/store.ts';
import { replacementOf, successorPolicies } from './succession.ts';

/** Each replaced backend, with the backend that gets its messages: its successor, or that one's in turn. */
export function finalRecipients(replacedBy: ReadonlyMap<string, string>): Map<string, string> {
  const recipientOf = (name: string): string => {
    const successor = replacedBy.get(name);
    return successor === undefined ? name : recipientOf(successor);
  };
  return new Map([...replacedBy.keys()].map((name) => [name, recipientOf(name)]));
}

/** The config as if the owner had written each successor into every list that names the replaced backend. */
export function applyHandovers(config: Config, handovers: Map<string, string>): Config {
  if (handovers.size === 0) return config;
  const replace = (names: string[]): string[] => [...new Set(names.map((name) => handovers.get(name) ?? name))];
  const replaceInKey = (key: Key): Key => ({
    ...key,
    backends: replace(key.backends),
    holder_backends: replace(key.holder_backends),
    approvers: new Map([...key.approvers].map(([name, one]) => [name, { ...one, backends: replace(one.backends) }])),
  });
  const { keys, owner, notifications } = config;
  return {
    ...config,
    keys: new Map([...keys].map(([id, key]) => [id, replaceInKey(key)])),
    owner: owner && { ...owner, backends: replace(owner.backends) },
    notifications: { ...notifications, health_backends: replace(notifications.health_backends) },
    handovers,
    asWritten: config,
  };
}

/** The config with the handovers that the state has. An edit of the config ends them, since it shows the owner. */
export function withSuccessors(config: Config, store: Store): Config {
  if (successorPolicies(config).length === 0 || !unlessBroken(() => store.db.exists())) return config;
  if (store.bestEffort('store').get('succession config')?.loaded !== configDigest(config)) return config;
  const replacedBy = new Map<string, string>();
  for (const [name, succession] of store.bestEffort('succession').all()) {
    const successor = replacementOf(succession);
    if (successor !== undefined) replacedBy.set(name, successor);
  }
  return applyHandovers(config, finalRecipients(replacedBy));
}
