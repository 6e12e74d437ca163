// A backend's options, from flags and questions.
import { backendSchemas } from '#generated/config-schema.cjs';
import { LOUD_PRIORITY } from '../../../src/config/backend-relations.ts';
import { backendTypeOf } from '../../../src/config/backends-file.ts';
import { openDocument } from '../../../src/config/document.ts';
import type { CompiledSchema } from '../../../src/config/read/schema-node.ts';
import { suggest } from '../../../src/util/suggest.ts';
import { UsageError } from '../../terminal/command.ts';
import { assignment } from '../../terminal/flags.ts';
import { ask, askSecret, choose, onTerminal } from '../../terminal/prompt.ts';
import { type BackendFlags, canonicalType, checkName, knownBackends, type NewBackend, TYPES } from '../backend.ts';
import { checkOption } from '../validators.ts';
import { askMailServer, completeMailTls } from './mail.ts';
import { askTopic } from './ntfy.ts';

/** Whose backend it is. From this, its name is derived and its label is suggested. */
export interface Recipient {
  /** The question for its type. */
  question: string;
  /** The person's name, as in "Ana's phone". */
  person?: string;
  /** The start of its name, as in holder_mail. */
  prefix?: string;
  takenNames: string[];
}

/** Options that are not required, but that most people need. */
const USUAL_OPTIONS: Record<string, string[]> = { matrix: ['token'], email: ['username', 'password'] };
const PRIORITIES: Record<string, number> = LOUD_PRIORITY;

/** What people call each type of backend. */
const EVERYDAY_NAMES: Record<string, string> = {
  ntfy: 'phone',
  pushover: 'phone',
  pushbullet: 'phone',
  gotify: 'phone',
  twilio: 'phone',
  email: 'mail',
  matrix: 'chat',
  slack: 'chat',
  slack_webhook: 'chat',
  discord: 'chat',
  telegram: 'chat',
  pagerduty: 'pager',
};
const TYPE_HINTS: Record<string, string> = { ntfy: 'a free app for your phone; needs no account', twilio: 'SMS' };

async function askType(name: string | undefined, flag: string | undefined, message: string): Promise<string> {
  if (flag !== undefined) return flag.toLowerCase();
  if (name && backendSchemas.has(name)) return name;
  const choices = TYPES.map((value) => ({ value, hint: TYPE_HINTS[value] }));
  return choose({ message, flag: '--type' }, choices);
}

function deriveName(type: string, { prefix, takenNames }: Recipient): string {
  const base = [prefix?.slice(0, 40), EVERYDAY_NAMES[type] ?? type].filter(Boolean).join('_');
  let name = base;
  for (let n = 2; takenNames.includes(name); n++) name = `${base}${n}`;
  return name;
}

async function optionsFromFlags({ set = [], secret }: BackendFlags): Promise<Omit<NewBackend, 'name'>> {
  const section = Object.fromEntries(set.map((one) => assignment(one, '--set takes OPTION=VALUE')));
  const onCommandLine = Object.keys(section);
  if (secret) section[secret] = await askSecret(secret);
  return { section, onCommandLine };
}

/** Asks for the required options and for `usual` ones, unless the section has them. */
async function askOptions(
  section: Record<string, string>,
  schema: CompiledSchema<unknown>,
  usual: string[],
): Promise<void> {
  for (const [option, { description, 'x-reader': hints }] of Object.entries(schema.schema.properties ?? {})) {
    if (option in section || `${option}_file` in section || (hints.optional && !usual.includes(option))) continue;
    if (option === 'password' && !section.username) continue;
    const optional = hints.optional && option !== 'password';
    const answer = await ask({
      message: `${option}${optional ? ' (optional)' : ''}: ${description}`,
      fallback: optional ? '' : undefined,
      hidden: hints.secret,
      check: checkOption(schema, option),
    });
    if (answer) section[option] = answer;
  }
}

async function askLabel(type: string, name: string, person: string | undefined): Promise<string | undefined> {
  const fallback = person ? `${person}'s ${EVERYDAY_NAMES[type] ?? type}` : name;
  const label = (await ask({ message: 'What should cards and pages call it?', fallback })).trim();
  return label && label !== name ? label : undefined;
}

export async function askBackend(
  given: string | undefined,
  flags: BackendFlags,
  recipient?: Recipient,
): Promise<NewBackend> {
  const writtenType = await askType(given, flags.type, recipient?.question ?? 'Where should alerts go?');
  const schema = backendSchemas.get(writtenType);
  if (!schema) throw new UsageError(`--type is not a known type. ${suggest(writtenType, TYPES)}`);
  const type = canonicalType(writtenType);
  const nameQuestion = { message: 'A name for this backend', fallback: writtenType, check: checkName };
  const name = given ?? (recipient ? deriveName(type, recipient) : await ask(nameQuestion));
  if (checkName(name)) throw new UsageError(`The backend's name is not valid. ${checkName(name)}`);
  if (name === 'backends' || name === 'title') throw new UsageError(`"${name}" is reserved. Choose another name.`);

  const { section, onCommandLine } = await optionsFromFlags(flags);
  if (onTerminal()) {
    if (type === 'ntfy' && !section.topic) await askTopic(section, schema);
    if (type === 'email' && (flags.test !== false || !section.smtp_server)) await askMailServer(section, schema);
    await askOptions(section, schema, flags.set ? [] : (USUAL_OPTIONS[type] ?? []));
    const label = flags.set ? undefined : await askLabel(type, name, recipient?.person);
    if (label) section.label = label;
  } else if (type === 'email' && flags.test) await completeMailTls(section, schema);
  if (type in PRIORITIES) section.priority ??= `${PRIORITIES[type]}`;
  return { name, section: { backend: writtenType, ...section }, onCommandLine };
}

/** As `askBackend`. With --ensure, a backend that exists gets no questions and no defaults, unless its type changes. */
export async function describeBackend(
  backendsFile: string,
  given: string | undefined,
  flags: BackendFlags,
): Promise<NewBackend> {
  const name = given ?? flags.type?.toLowerCase() ?? '';
  if (!flags.ensure || !knownBackends(backendsFile).includes(name)) return askBackend(given, flags);
  const type = backendTypeOf(openDocument(backendsFile), name);
  if (canonicalType(flags.type?.toLowerCase() ?? type) !== canonicalType(type)) {
    return { ...(await askBackend(name, flags)), exists: true };
  }
  const { section, onCommandLine } = await optionsFromFlags(flags);
  return { name, section: { backend: type, ...section }, onCommandLine, exists: true };
}
