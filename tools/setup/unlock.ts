// A key's unlock rules, approvers and holder, and the owner whom they need, from flags.
import type { Command } from 'commander';
import { newUsername } from '../../src/auth/generated-logins.ts';
import type { MainFile } from '../../src/config/schema.ts';
import { Failure } from '../../src/util/errors.ts';
import { suggest } from '../../src/util/suggest.ts';
import type { Edit } from '../edit/edit.ts';
import type { Data } from '../edit/splice.ts';
import { UsageError } from '../terminal/command.ts';
import { assignment, commaList, repeated } from '../terminal/flags.ts';
import { onTerminal } from '../terminal/prompt.ts';
import { pickBackends } from './backend.ts';
import { block, newSecret, publicUrl, type Secret } from './logins.ts';

export interface UnlockFlags {
  unlock?: string[];
  approver?: string[];
  canReject?: string[];
  requireReason?: boolean;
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
  /** The options for the key's section. */
  options: Record<string, Data | undefined>;
  /** Their passwords, by name. */
  approvers: Map<string, string>;
}

export function unlockOptions(command: Command): Command {
  return command
    .option('--unlock <rule>', 'wait=7d, approvals=2,within=24h, silence=60d,grace=7d or grant; repeatable', repeated)
    .option('--approver <name[=backends]>', 'an approver, and where to ask them; repeatable', repeated)
    .option('--can-reject <names>', 'the approvers who may also reject a request', commaList)
    .option('--require-reason', 'the holder must say why they ask for the key')
    .option('--no-require-reason', 'the holder may ask without saying why')
    .option('--holder-backends <names>', 'where the holder is told when the key opens or locks', commaList)
    .option('--owner-backends <names>', "for the owner, if one must be added (default: the key's)", commaList)
    .option('--open-for <time>', 'how long it stays open (default: 7d)')
    .option('--deny-for <time>', 'how long new requests are refused after a denial (default: 24h)');
}

function parseRule(text: string): Data {
  const expected = '--unlock takes a rule such as wait=7d, approvals=2,within=24h or silence=60d, or the word grant';
  // The config's own form is accepted too: "wait: 7d".
  const conditions = text
    .replace(/,\s*$/, '')
    .split(/,(?!\s*\d)/)
    .map((one) => assignment(one.replace(/^([\w\s]+):/, '$1='), expected));
  if (new Map(conditions).size < conditions.length) throw new UsageError('--unlock has one condition twice in a rule.');
  return Object.fromEntries(
    conditions.map(([name, value]) => [name, /^\s*\d+\s*$/.test(value) ? Number(value) : value.trim()]),
  );
}

/** `ana` or `ana=phone,mail`. */
export function parseApprover(text: string): { name: string; backends?: string[] } {
  const [name = '', ...rest] = text.split('=').map((part) => part.trim());
  return { name, backends: rest.length > 0 ? commaList(rest.join('=')) : undefined };
}

/** `existing` names the approvers that the key has already. */
export async function makeUnlock(flags: UnlockFlags, existing: string[] = []): Promise<Unlock> {
  const approvers = new Map<string, string>();
  const sections: [string, Data][] = [];
  for (const text of flags.approver ?? []) {
    const { name, backends = [] } = parseApprover(text);
    if (approvers.has(name)) throw new UsageError('--approver names one person twice.');
    const { password, password_hash } = await newSecret();
    approvers.set(name, password);
    sections.push([name, { password_hash, backends, ...(flags.canReject?.includes(name) && { can_reject: true }) }]);
  }
  const known = [...existing, ...approvers.keys()];
  const unknown = flags.canReject?.find((name) => !known.includes(name));
  if (unknown) throw new UsageError(`--can-reject names somebody who is not an approver. ${suggest(unknown, known)}`);
  const options = {
    unlock: flags.unlock?.filter((rule) => rule.trim().toLowerCase() !== 'grant').map(parseRule),
    require_reason: flags.requireReason,
    open_for: flags.openFor,
    deny_for: flags.denyFor,
    holder_backends: flags.holderBackends,
    approvers: sections.length > 0 ? Object.fromEntries(sections) : undefined,
  };
  return { options, approvers };
}

/** A script that names no backends gets `fallback`. */
export async function makeOwner(
  backendsFile: string,
  given: string[] | undefined,
  fallback: string[],
): Promise<NewOwner> {
  const question = {
    message: 'As the owner, you get a login of your own. Where do your reminders and warnings go?',
    flag: '--backends',
  };
  const mustAsk = onTerminal() || fallback.length === 0;
  const backends = given ?? (mustAsk ? await pickBackends(backendsFile, question) : fallback);
  return { username: newUsername('owner'), backends, ...(await newSecret()) };
}

/** A new owner, where the flags give rules and the config has none. */
export async function ownerIfNeeded(
  { owner, notifications }: Pick<MainFile, 'owner' | 'notifications'>,
  { unlock, ownerBackends }: UnlockFlags,
  fallback: string[],
): Promise<NewOwner | undefined> {
  if (unlock && !owner) return makeOwner(notifications.config_path, ownerBackends, fallback);
  if (ownerBackends) console.error('No owner is being added, so --owner-backends has no effect.');
  return undefined;
}

export function addOwner({ main }: Edit, { username, password_hash, backends }: NewOwner): void {
  if (main.at('owner').kind !== 'absent')
    throw new Failure('Another command added an owner just now. Try again.', { code: 'conflict' });
  main.set(['owner'], { username, password_hash, backends });
}

/** For the result of a command that has made these logins: the fields of its JSON, and the blocks of its text. */
export function newLogins(
  main: Pick<MainFile, 'server'>,
  route: string,
  unlock: Unlock,
  owner?: NewOwner,
): [object, string[]] {
  const approvers = [...unlock.approvers].map(([username, password]) => ({ username, password }));
  const Address = `${publicUrl(main.server, route)}/approve`;
  const blocks = approvers.map((one) =>
    block('Approver', { Address, 'User name': one.username, Password: one.password }),
  );
  const fields = {
    approvers: approvers.length > 0 ? approvers : undefined,
    owner: owner && { username: owner.username, password: owner.password },
  };
  return [fields, owner ? [...blocks, ownerBlock(main, owner)] : blocks];
}

export function ownerBlock({ server }: Pick<MainFile, 'server'>, { username, password }: NewOwner): string {
  return block('Owner', { Address: publicUrl(server, '/owner'), 'User name': username, Password: password });
}
