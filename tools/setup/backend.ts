// A new section of the backends file, from flags and questions.
import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { backendSchemas } from '#generated/config-schema.js';
import { LOUD_PRIORITY } from '../../src/config/backend-relations.ts';
import { backendNames } from '../../src/config/backends-file.ts';
import { NAME } from '../../src/config/constants.ts';
import { openDocument } from '../../src/config/document.ts';
import { Failure } from '../../src/util/errors.ts';
import { suggest } from '../../src/util/suggest.ts';
import { Draft } from '../edit/draft.ts';
import { type Edit, readMain } from '../edit/edit.ts';
import { UsageError } from '../terminal/command.ts';
import { assignment, once, repeated } from '../terminal/flags.ts';
import { ask, askSecret, choose, chooseMany, onTerminal, type Question } from '../terminal/prompt.ts';
import { checkOption } from './answers.ts';

export interface BackendFlags {
  type?: string;
  set?: string[];
  secret?: string;
}

export interface NewBackend {
  name: string;
  section: Record<string, string>;
}

/** Not required, but most people need them. */
const USUAL: Record<string, string[]> = {
  ntfy: ['url', 'token', 'priority'],
  pushover: ['priority'],
  gotify: ['priority'],
  matrix: ['token'],
  email: ['smtp_port', 'username', 'password'],
};
const SECOND_NAMES: Record<string, string> = { ntfy_sh: 'ntfy', smtp: 'email' };
const TYPES = [...backendSchemas.keys()].filter((type) => !SECOND_NAMES[type]);

export function checkName(name: string): string | undefined {
  return NAME.test(name) ? undefined : 'Use up to 64 letters, digits and _ . @ -';
}

export function knownBackends(backendsFile: string): string[] {
  return existsSync(backendsFile) ? backendNames(openDocument(backendsFile)) : [];
}

export async function pickBackends(backendsFile: string, question: Question): Promise<string[]> {
  const names = knownBackends(backendsFile);
  if (names.length === 0) throw new Failure('There is no backend yet. Add one with: emergency-access backend add');
  return chooseMany(question, names);
}

export async function askBackend(given: string | undefined, flags: BackendFlags): Promise<NewBackend> {
  const type =
    flags.type?.toLowerCase() ??
    (given && backendSchemas.has(given) ? given : undefined) ??
    (await choose(
      { message: 'Where should alerts go?', flag: '--type' },
      TYPES.map((value) => ({ value })),
    ));
  const definition = backendSchemas.get(type);
  if (!definition) throw new UsageError(`--type is not a known type. ${suggest(type, TYPES)}`);
  const name = given ?? (await ask({ message: 'A name for this backend', fallback: type, check: checkName }));
  if (checkName(name)) throw new UsageError(`The backend's name is unusable. ${checkName(name)}`);
  if (name === 'backends' || name === 'title') throw new UsageError(`"${name}" is reserved. Choose another name.`);

  const section = Object.fromEntries((flags.set ?? []).map((one) => assignment(one, '--set takes OPTION=VALUE')));
  if (flags.secret) section[flags.secret] = await askSecret(flags.secret);
  const mainName = SECOND_NAMES[type] ?? type;
  const usual = flags.set ? [] : (USUAL[mainName] ?? []);
  const loud = Object.entries(LOUD_PRIORITY)
    .find(([one]) => one === mainName)?.[1]
    .toString();
  for (const [option, schema] of onTerminal() ? Object.entries(definition.schema.properties ?? {}) : []) {
    const { optional, secret } = schema['x-reading'];
    if (option in section || `${option}_file` in section || (optional && !usual.includes(option))) continue;
    const message = `${option}${optional ? ' (optional)' : ''}: ${schema.description}`;
    const fallback = option === 'priority' ? loud : optional ? '' : undefined;
    const answer = await ask({ message, fallback, hidden: secret, check: checkOption(definition, option) });
    if (answer) section[option] = answer;
  }
  if (loud) section.priority ??= loud;
  return { name, section: { backend: type, ...section } };
}

export function addBackend(edit: Edit, { name, section }: NewBackend): void {
  const { config_path } = readMain(edit.main.file, edit.main.source).notifications;
  edit.backends = new Draft(config_path, '# Each section is a backend. Add one with: emergency-access backend add\n');
  if (edit.backends.at(name).written) throw new Failure(`${config_path} has a backend "${name}" already.`);
  edit.backends.set([name], section);
  edit.alsoUse.push(name);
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
