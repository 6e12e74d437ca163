// A new section of the backends file, from flags and questions.

import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { backendSchemas } from '#generated/config-schema.cjs';
import { LOUD_PRIORITY } from '../../src/config/backend-relations.ts';
import { backendNames, readBackend } from '../../src/config/backends-file.ts';
import { NAME } from '../../src/config/constants.ts';
import { openDocument } from '../../src/config/document.ts';
import { Failure } from '../../src/util/errors.ts';
import { suggest } from '../../src/util/suggest.ts';
import { type Edit, readEdited } from '../edit/edit.ts';
import { EditableFile } from '../edit/editable-file.ts';
import { UsageError } from '../terminal/command.ts';
import { assignment, once, repeated } from '../terminal/flags.ts';
import { ask, askSecret, chooseMany, chooseName, onTerminal, type Question } from '../terminal/prompt.ts';
import { ensureFilesReadable } from './option-changes.ts';
import { secretWarnings } from './secret-warnings.ts';
import { checkOption } from './validators.ts';

export interface BackendFlags {
  type?: string;
  set?: string[];
  secret?: string;
}

export interface NewBackend {
  name: string;
  section: Record<string, string>;
  /** The options that --set gave. */
  typed: string[];
}

/** Not required, but most people need them. */
const USUAL: Record<string, string[]> = {
  ntfy: ['url', 'token', 'priority'],
  pushover: ['priority'],
  gotify: ['priority'],
  matrix: ['token'],
  email: ['smtp_port', 'username', 'password'],
};
const LOUD: Record<string, number> = LOUD_PRIORITY;
const SECOND_NAMES: Record<string, string> = { ntfy_sh: 'ntfy', smtp: 'email' };
const TYPES = [...backendSchemas.keys()].filter((type) => !SECOND_NAMES[type]);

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

export async function askBackend(given: string | undefined, flags: BackendFlags): Promise<NewBackend> {
  const type = await askType(given, flags.type);
  const definition = backendSchemas.get(type);
  if (!definition) throw new UsageError(`--type is not a known type. ${suggest(type, TYPES)}`);
  const name = given ?? (await ask({ message: 'A name for this backend', fallback: type, check: checkName }));
  if (checkName(name)) throw new UsageError(`The backend's name is unusable. ${checkName(name)}`);
  if (name === 'backends' || name === 'title') throw new UsageError(`"${name}" is reserved. Choose another name.`);

  const section = Object.fromEntries((flags.set ?? []).map((one) => assignment(one, '--set takes OPTION=VALUE')));
  const typed = Object.keys(section);
  if (flags.secret) section[flags.secret] = await askSecret(flags.secret);
  const mainName = SECOND_NAMES[type] ?? type;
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
  return { name, section: { backend: type, ...section }, typed };
}

/** Returns warnings. A file that it names may come later, as a credential does. */
export function addBackend(edit: Edit, { name, section, typed }: NewBackend): string[] {
  const { config_path } = readEdited(edit).notifications;
  const editable = new EditableFile(
    config_path,
    '# Each section is a backend. Add one with: emergency-access backend add\n',
  );
  if (editable.at(name).written) throw new Failure(`${config_path} has a backend "${name}" already.`);
  editable.set([name], section);
  edit.backends = editable;
  edit.alsoUse.push(name);

  const schemas = new Map(Object.entries(backendSchemas.get(`${section.backend}`)?.schema.properties ?? {}));
  const changes = Object.entries(section).map(([option, value]) => ({
    path: [option],
    value,
    schema: schemas.get(option),
    onCommandLine: typed.includes(option),
  }));
  ensureFilesReadable(edit, editable, changes);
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
