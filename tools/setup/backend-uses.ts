// The backends that there are, and the places in the main config that name them.
import type { MainFile } from '../../src/config/schema.ts';
import { Failure } from '../../src/util/errors.ts';
import { suggest } from '../../src/util/suggest.ts';
import { oneLine } from '../../src/util/text.ts';
import { Draft } from '../edit/draft.ts';
import { type Edit, readEdited, readMain } from '../edit/edit.ts';
import { chooseName } from '../terminal/prompt.ts';
import { requireBackends } from './backend.ts';

export interface Use {
  /** For people, such as `holder of estate`. */
  role: string;
  /** Of the list. Keys without one of their own share a path. */
  path: string[];
  names: string[];
}

export function usesOf(name: string, { keys, owner, notifications }: MainFile): Use[] {
  const shared = { path: ['notifications', 'key_backends'], names: notifications.key_backends };
  const uses = [...keys].flatMap(([id, key]): Use[] => [
    { role: `key ${id}`, ...(key.backends ? { path: ['keys', id, 'backends'], names: key.backends } : shared) },
    { role: `holder of ${id}`, path: ['keys', id, 'holder_backends'], names: key.holder_backends },
    ...[...key.approvers].map(([approver, { backends }]) => ({
      role: `approver of ${id}`,
      path: ['keys', id, 'approvers', approver, 'backends'],
      names: backends,
    })),
  ]);
  if (!uses.some(({ path }) => path === shared.path)) uses.push({ role: 'default for keys', ...shared });
  uses.push(
    { role: 'health', path: ['notifications', 'health_backends'], names: notifications.health_backends },
    { role: 'owner', path: ['owner', 'backends'], names: owner?.backends ?? [] },
  );
  return uses.filter(({ names }) => names.includes(name));
}

export function rolesOf(uses: Use[]): string[] {
  return [...new Set(uses.map(({ role }) => role))];
}

/** The backend that a command names, or else one picked from a list. */
export async function pickBackend(config: string, given: string | undefined): Promise<string> {
  const { config_path } = readMain(config).notifications;
  const names = requireBackends(config_path);
  const name = given ?? (await chooseName({ message: 'Which backend?', flag: "The backend's name" }, names));
  // Where the name was forgotten, what stands in its place may be a secret.
  const shown = /^[^=]{1,64}$/.test(name) ? `"${oneLine(name)}"` : 'of that name';
  if (!names.includes(name)) throw new Failure(`${config_path} has no backend ${shown}. ${suggest(name, names)}`);
  return name;
}

/** Opens the backends file for an edit. It must have this backend. */
export function editBackends(edit: Edit, name: string): Draft {
  const draft = new Draft(readEdited(edit).notifications.config_path);
  if (!draft.at(name).written) throw new Failure(`The backend ${name} was removed just now.`);
  edit.backends = draft;
  return draft;
}
