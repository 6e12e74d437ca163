// The backends that there are, and the places in the main config that name them.

import type { BackendUse } from '../../src/config/backend-uses.ts';
import { backendNames } from '../../src/config/backends-file.ts';
import type { ConfigDocument } from '../../src/config/document.ts';
import { Failure } from '../../src/util/errors.ts';
import { suggest } from '../../src/util/suggest.ts';
import { oneLine } from '../../src/util/text.ts';
import { type Edit, readEdited, readMain } from '../edit/edit.ts';
import { EditableFile } from '../edit/editable-file.ts';
import { chooseName } from '../terminal/prompt.ts';
import { requireBackends } from './backend.ts';

export function rolesOf(uses: BackendUse[]): string[] {
  return [...new Set(uses.map(({ role }) => role))];
}

/** The backends that name this one as their successor. */
export function predecessorsOf(name: string, backendsFile: ConfigDocument): string[] {
  return backendNames(backendsFile).filter((other) => backendsFile.root.at(other, 'successor').text.trim() === name);
}

export function successorRoles(name: string, backendsFile: ConfigDocument): string[] {
  return predecessorsOf(name, backendsFile).map((other) => `successor of ${other}`);
}

/** The backend that a command names, or else one picked from a list. */
export async function pickBackend(config: string, given: string | undefined): Promise<string> {
  const { config_path } = readMain(config).notifications;
  const names = requireBackends(config_path);
  const name = given ?? (await chooseName({ message: 'Which backend?', flag: "The backend's name" }, names));
  // If the name was left out, this argument may be an option with a secret, so it is not repeated.
  const shown = /^[^=]{1,64}$/.test(name) ? `"${oneLine(name)}"` : 'of that name';
  if (!names.includes(name))
    throw new Failure(`${config_path} has no backend ${shown}. ${suggest(name, names)}`, { code: 'not_found' });
  return name;
}

/** Opens the backends file for an edit. It must have this backend. */
export function editBackends(edit: Edit, name: string): EditableFile {
  edit.backends ??= new EditableFile(readEdited(edit).notifications.config_path);
  if (edit.backends.at(name).written) return edit.backends;
  throw new Failure(`The backend ${name} was removed just now.`, { code: 'conflict' });
}
