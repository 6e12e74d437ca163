// The backends in the backends file, and how one is added or updated.

import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { backendSchemas } from '#generated/config-schema.cjs';
import { backendNames, backendTypeOf, readBackend } from '../../src/config/backends-file.ts';
import { NAME } from '../../src/config/constants.ts';
import { openDocument } from '../../src/config/document.ts';
import { Failure } from '../../src/util/errors.ts';
import { type Edit, readEdited } from '../edit/edit.ts';
import { EditableFile } from '../edit/editable-file.ts';
import { once, repeated } from '../terminal/flags.ts';
import { chooseMany, type Question } from '../terminal/prompt.ts';
import { applyChanges, type Change, ensureFilesReadable } from './option-changes.ts';
import { iphoneAdvice, topicWarnings } from './questions/ntfy.ts';
import { secretWarnings } from './secret-warnings.ts';

export interface BackendFlags {
  type?: string;
  set?: string[];
  secret?: string;
  ensure?: boolean;
  /** Whether a test alert follows. Only then may a script connect to the server. */
  test?: boolean;
}

export interface NewBackend {
  name: string;
  /** Its options, with its type as `backend`. */
  section: Record<string, string>;
  /** The options that --set gave, which other users of the host could see. */
  onCommandLine: string[];
  /** With --ensure: the file has it already, so `section` holds only what the flags say. */
  exists?: boolean;
}

const BLANK = '# Each section is a backend. Add one with: emergency-access backend add\n';
const TYPE_ALIASES: Record<string, string> = { ntfy_sh: 'ntfy', smtp: 'email' };
export const TYPES = [...backendSchemas.keys()].filter((type) => !TYPE_ALIASES[type]);

export function canonicalType(type: string): string {
  return TYPE_ALIASES[type] ?? type;
}

export function checkName(name: string): string | undefined {
  return NAME.test(name) ? undefined : 'Use up to 64 letters, digits and _ . @ -';
}

export function knownBackends(backendsFile: string): string[] {
  return existsSync(backendsFile) ? backendNames(openDocument(backendsFile)) : [];
}

export function requireBackends(backendsFile: string): string[] {
  const names = knownBackends(backendsFile);
  if (names.length === 0)
    throw new Failure('There is no backend yet. Add one with: emergency-access backend add', { code: 'not_found' });
  return names;
}

export function pickBackends(backendsFile: string, question: Question): Promise<string[]> {
  return chooseMany(question, requireBackends(backendsFile));
}

/** When a backend's type changes, only the options that all types share are kept. A token must not go to another provider. */
function removalsForNewType(editable: EditableFile, { name, section }: NewBackend): Change[] {
  if (backendTypeOf(editable.source, name) === section.backend) return [];
  const isShared = (option: string): boolean =>
    [...backendSchemas.values()].every(({ schema }) => option in (schema.properties ?? {}));
  const stale = [...editable.at(name).entries().keys()].filter((option) => !isShared(option) && !(option in section));
  return stale.map((option) => ({ path: [option], value: undefined }));
}

/** Adds or updates the backend, and returns warnings. A file that it names may be created later, as a credential is. */
export function addBackend(edit: Edit, backend: NewBackend): string[] {
  const { name, section, onCommandLine, exists = false } = backend;
  const { config_path } = readEdited(edit).notifications;
  edit.backends ??= new EditableFile(config_path, BLANK);
  const editable = edit.backends;
  if (editable.at(name).written !== exists) {
    if (exists) throw new Failure(`The backend ${name} was removed just now. Try again.`, { code: 'conflict' });
    const remedy = 'To update it, add --ensure.';
    throw new Failure(`${config_path} has a backend "${name}" already. ${remedy}`, { code: 'already_exists' });
  }
  edit.alsoUse.push(name);

  const schemas = new Map(Object.entries(backendSchemas.get(`${section.backend}`)?.schema.properties ?? {}));
  const changes = Object.entries(section).map(([option, value]) => ({
    path: [option],
    value,
    schema: schemas.get(option),
    onCommandLine: onCommandLine.includes(option),
  }));
  if (exists) {
    const isRedundant = ({ path, value }: Change): boolean =>
      path[0] === 'backend' && value === backendTypeOf(editable.source, name);
    const updates = [...changes.filter((change) => !isRedundant(change)), ...removalsForNewType(editable, backend)];
    applyChanges(edit, editable, [name], updates);
    // As for a new backend, a missing file is only a warning.
    edit.mustBeValid = undefined;
  } else {
    editable.set([name], section);
    ensureFilesReadable(edit, editable, changes);
  }
  readBackend(editable.source, name);
  const unreadable = editable.source.errors.filter(({ namedFile }) => namedFile === 'unreadable');
  const isNewNtfy = !exists && canonicalType(`${section.backend}`) === 'ntfy';
  if (isNewNtfy) console.error(iphoneAdvice(section));
  return [
    ...unreadable.map(({ message }) => `${message} Until that is fixed, ${name} can send nothing.`),
    ...secretWarnings(config_path, changes),
    ...(isNewNtfy ? topicWarnings(name, section) : []),
  ];
}

export function backendOptions(command: Command): Command {
  return command
    .option('--type <type>', `the backend's type: ${TYPES.join(', ')}`)
    .option('--set <option=value>', 'an option of that type; repeatable', repeated)
    .option(
      '--secret <option>',
      'take this option from stdin or a hidden prompt, to keep it off the command line',
      once('--secret'),
    );
}
