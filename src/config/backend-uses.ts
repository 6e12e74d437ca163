// The places where the main config names backends.
import type { MainFile } from './schema.ts';

/** A list of backend names in the main config, and what it is for. */
export interface BackendUse {
  /** For people, such as `holder of estate`. */
  role: string;
  /** Where the list is. Keys without a list of their own share `notifications.key_backends`. */
  path: string[];
  names: string[];
  /** The list has no effect: it is `notifications.key_backends`, and no key falls back on it. */
  idle?: boolean;
}

export function backendUses({ keys, owner, notifications }: MainFile): BackendUse[] {
  const shared = { path: ['notifications', 'key_backends'], names: notifications.key_backends };
  const uses = [...keys].flatMap(([id, key]): BackendUse[] => [
    { role: `key ${id}`, ...(key.backends ? { path: ['keys', id, 'backends'], names: key.backends } : shared) },
    { role: `holder of ${id}`, path: ['keys', id, 'holder_backends'], names: key.holder_backends },
    ...[...key.approvers].map(([approver, { backends }]) => ({
      role: `approver of ${id}`,
      path: ['keys', id, 'approvers', approver, 'backends'],
      names: backends,
    })),
  ]);
  if (!uses.some(({ path }) => path === shared.path)) uses.push({ role: 'default for keys', ...shared, idle: true });
  uses.push(
    { role: 'health', path: ['notifications', 'health_backends'], names: notifications.health_backends },
    { role: 'owner', path: ['owner', 'backends'], names: owner?.backends ?? [] },
  );
  return uses;
}

/** The lists that name one backend. */
export function usesOf(name: string, main: MainFile): BackendUse[] {
  return backendUses(main).filter(({ names }) => names.includes(name));
}
