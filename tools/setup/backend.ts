// A new section of the backends file, from flags and questions.

import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { backendSchemas } from '#generated/config-schema.cjs';
import { LOUD_PRIORITY } from '../../src/config/backend-relations.ts';
import { backendNames, backendTypeOf, readBackend } from '../../src/config/backends-file.ts';
import { NAME } from '../../src/config/constants.ts';
import { openDocument } from '../../src/config/document.ts';
import { Failure } from '../../src/util/errors.ts';
import { suggest } from '../../src/util/suggest.ts';
import { type Edit, readEdited } from '../edit/edit.ts';
import { EditableFile } from '../edit/editable-file.ts';
import { UsageError } from '../terminal/command.ts';
import { assignment, once, repeated } from '../terminal/flags.ts';
import { ask, askSecret, chooseMany, chooseName, onTerminal, type Question } from '../terminal/prompt.ts';
import { applyChanges, type Change, ensureFilesReadable } from './option-changes.ts';
import { secretWarnings } from './secret-warnings.ts';
import { checkOption } from './validators.ts';

export interface BackendFlags {
  type?: string;
  set?: string[];
  secret?: string;
  ensure?: boolean;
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
/** Not required, but most people need them. */
const USUAL: Record<string, string[]> = {
  ntfy: ['url', 'token', 'priority'],
  pushover: ['priority'],
  gotify: ['priority'],
  matrix: ['token'],
  email: ['smtp_port', 'username', 'password'],
};
const LOUD: Record<string, number> = LOUD_PRIORITY;
const TYPE_ALIASES: Record<string, string> = { ntfy_sh: 'ntfy', smtp: 'email' };
const TYPES = [...backendSchemas.keys()].filter((type) => !TYPE_ALIASES[type]);

function canonicalType(type: string): string {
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
  if (names.length === 0) throw new Failure('There is no backend yet. Add one with: emergency-access backend add');
  return names;
}

export function pickBackends(backendsFile: string, question: Question): Promise<string[]> {
  return chooseMany(question, requireBackends(backendsFile));
}

async function askType(name: string | undefined, flag: string | undefined): Promise<string> {
  if (flag !== undefined) return flag.toLowerCase();
  if (name && backendSchemas.has(name)) return name;
  return chooseName({ message: 'Where should alerts go?', flag: '--type' }, TYPES);
}

async function optionsFromFlags({ set = [], secret }: BackendFlags): Promise<Omit<NewBackend, 'name'>> {
  const section = Object.fromEntries(set.map((one) => assignment(one, '--set takes OPTION=VALUE')));
  const onCommandLine = Object.keys(section);
  if (secret) section[secret] = await askSecret(secret);
  return { section, onCommandLine };
}

/** The type of that backend, if the file has it. */
function currentType(backendsFile: string, name: string): string | undefined {
  return knownBackends(backendsFile).includes(name) ? backendTypeOf(openDocument(backendsFile), name) : undefined;
}

/** With --ensure, a backend that exists gets no questions and no defaults, unless its type changes. */
export async function describeBackend(
  backendsFile: string,
  given: string | undefined,
  flags: BackendFlags,
): Promise<NewBackend> {
  const name = given ?? flags.type?.toLowerCase() ?? '';
  const type = flags.ensure ? currentType(backendsFile, name) : undefined;
  if (type === undefined) return askBackend(given, flags);
  if (canonicalType(flags.type?.toLowerCase() ?? type) !== canonicalType(type)) {
    return { ...(await askBackend(name, flags)), exists: true };
  }
  const { section, onCommandLine } = await optionsFromFlags(flags);
  return { name, section: { backend: type, ...section }, onCommandLine, exists: true };
}

export async function askBackend(given: string | undefined, flags: BackendFlags): Promise<NewBackend> {
  const type = await askType(given, flags.type);
  const definition = backendSchemas.get(type);
  if (!definition) throw new UsageError(`--type is not a known type. ${suggest(type, TYPES)}`);
  const name = given ?? (await ask({ message: 'A name for this backend', fallback: type, check: checkName }));
  if (checkName(name)) throw new UsageError(`The backend's name is unusable. ${checkName(name)}`);
  if (name === 'backends' || name === 'title') throw new UsageError(`"${name}" is reserved. Choose another name.`);

  const { section, onCommandLine } = await optionsFromFlags(flags);
  const mainName = canonicalType(type);
  const usual = flags.set ? [] : (USUAL[mainName] ?? []);
  const loud = LOUD[mainName]?.toString();
  for (const [option, schema] of onTerminal() ? Object.entries(definition.schema.properties ?? {}) : []) {
    const { optional, secret } = schema['x-reader'];
    if (option in section || `${option}_file` in section || (optional && !usual.includes(option))) continue;
    const message = `${option}${optional ? ' (optional)' : ''}: ${schema.description}`;
    const fallback = option === 'priority' ? loud : optional ? '' : undefined;
    const answer = await ask({ message, fallback, hidden: secret, check: checkOption(definition, option) });
    if (answer) section[option] = answer;
  }
  if (loud) section.priority ??= loud;
  return { name, section: { backend: type, ...section }, onCommandLine };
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
  return [
    ...unreadable.map(({ message }) => `${message} Until that is mended, ${name} can send nothing.`),
    ...secretWarnings(config_path, changes),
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
