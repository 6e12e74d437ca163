// A new key's unlock rules, approvers and holder, and the owner whom they need, from flags and questions.
import type { Command } from 'commander';
import type { MainFile } from '../../src/config/schema.ts';
import { Failure } from '../../src/util/errors.ts';
import type { Edit } from '../edit/edit.ts';
import type { Data } from '../edit/splice.ts';
import { UsageError } from '../terminal/command.ts';
import { assignment, commaList, repeated } from '../terminal/flags.ts';
import { ask, choose, confirm, onTerminal } from '../terminal/prompt.ts';
import { checkCount, checkDuration } from './answers.ts';
import { checkName, pickBackends } from './backend.ts';
import { block, newSecret, publicUrl, type Secret } from './logins.ts';
import { newUsername } from './passwords.ts';

export interface UnlockFlags {
  unlock?: string[];
  approver?: string[];
  holderBackends?: string[];
  ownerBackends?: string[];
  openFor?: string;
  denyFor?: string;
}

export interface NewOwner extends Secret {
  username: string;
  backends: string[];
}

export interface Unlock {
  /** For the key's section. */
  options: Record<string, Data | undefined>;
  /** Their passwords, by name. */
  approvers: Map<string, string>;
}

export function unlockOptions(command: Command): Command {
  return command
    .option('--unlock <rule>', 'wait=7d, approvals=2,within=24h, silence=60d,grace=7d or grant; repeatable', repeated)
    .option('--approver <name[=backends]>', 'an approver, and where to ask them; repeatable', repeated)
    .option('--holder-backends <names>', 'told when the key opens or closes', commaList)
    .option('--owner-backends <names>', "for the owner, if one must be added (default: the key's)", commaList)
    .option('--open-for <time>', 'how long it stays open (default: 7d)')
    .option('--deny-for <time>', 'how long a denial holds off a new request (default: 24h)');
}

async function askRule(backendsFile: string, approver: string[]): Promise<string | undefined> {
  const kind = await choose({ message: 'When does the password open the key?' }, [
    { value: 'always', label: 'At once' },
    { value: 'wait', label: 'After a wait', hint: 'in which you can say no' },
    { value: 'approvals', label: 'When approvers agree' },
    { value: 'silence', label: 'When you stop checking in', hint: "a dead man's switch" },
    { value: 'grant', label: 'Only when you grant it' },
  ]);
  const check = checkDuration;
  if (kind === 'wait') return `wait=${await ask({ message: 'How long a wait?', fallback: '7d', check })}`;
  if (kind === 'silence') return `silence=${await ask({ message: 'How long a silence?', fallback: '60d', check })}`;
  if (kind !== 'approvals') return kind === 'grant' ? kind : undefined;
  do {
    const name = await ask({ message: "An approver's name", check: checkName });
    approver.push(`${name}=${await pickBackends(backendsFile, { message: `Where is ${name} asked?` })}`);
  } while (await confirm('Add another approver?', approver.length < 2));
  const count = { fallback: `${Math.min(approver.length, 2)}`, check: checkCount(approver.length) };
  return `approvals=${await ask({ message: 'How many must agree?', ...count })}`;
}

/** The flags that the answers stand for. */
export async function askUnlock(backendsFile: string): Promise<UnlockFlags> {
  const [unlock, approver]: [string[], string[]] = [[], []];
  do {
    const rule = await askRule(backendsFile, approver);
    if (!rule) return {};
    unlock.push(rule);
  } while (unlock.at(-1) !== 'grant' && (await confirm('Add another way for it to open?')));
  const tell = await confirm('Tell the holder when it opens?', /silence/.test(`${unlock}`));
  const holderBackends = tell ? await pickBackends(backendsFile, { message: 'Where is the holder told?' }) : undefined;
  return { unlock, approver, holderBackends };
}

function parseRule(text: string): Data {
  const expected = '--unlock takes a rule such as wait=7d, approvals=2,within=24h or silence=60d, or the word grant';
  const conditions = text.split(',').map((one) => assignment(one, expected));
  if (new Map(conditions).size < conditions.length) throw new UsageError('--unlock has one condition twice in a rule.');
  return Object.fromEntries(conditions.map(([name, value]) => [name, /^\d+$/.test(value) ? Number(value) : value]));
}

export async function makeUnlock(flags: UnlockFlags): Promise<Unlock> {
  const approvers = new Map<string, string>();
  const sections: [string, Data][] = [];
  for (const text of flags.approver ?? []) {
    const [name = '', ...backends] = text.split('=').map((part) => part.trim());
    if (approvers.has(name)) throw new UsageError('--approver names one person twice.');
    const { password, password_hash } = await newSecret();
    approvers.set(name, password);
    sections.push([name, { password_hash, backends: commaList(backends.join('=')) }]);
  }
  const options = {
    unlock: flags.unlock?.filter((rule) => rule !== 'grant').map(parseRule),
    open_for: flags.openFor,
    deny_for: flags.denyFor,
    holder_backends: flags.holderBackends,
    approvers: sections.length > 0 ? Object.fromEntries(sections) : undefined,
  };
  return { options, approvers };
}

/** `fallback` serves in a script that names no backends. */
export async function makeOwner(
  backendsFile: string,
  given: string[] | undefined,
  fallback: string[],
): Promise<NewOwner> {
  const question = { message: "Where do the owner's reminders and warnings go?", flag: '--backends' };
  const backends = given ?? (onTerminal() || !fallback.length ? await pickBackends(backendsFile, question) : fallback);
  return { username: newUsername('owner'), backends, ...(await newSecret()) };
}

export function addOwner({ main }: Edit, { username, password_hash, backends }: NewOwner): void {
  if (main.at('owner').kind !== 'absent') throw new Failure('Another command added an owner just now. Try again.');
  main.set(['owner'], { username, password_hash, backends });
}

export function ownerBlock({ server }: MainFile, { username, password }: NewOwner): string {
  return block('Owner', { Address: publicUrl(server, '/owner'), 'User name': username, Password: password });
}
