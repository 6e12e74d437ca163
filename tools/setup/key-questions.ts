// The guided part of `key add`: when the key opens, and what its holder is told.

import type { Config } from '../../src/config/load.ts';
import type { KeyKind } from '../../src/keys/kind.ts';
import { durationInWords, parseDuration } from '../../src/util/time.ts';
import { warn } from '../terminal/command.ts';
import { ask, choose, chooseMany, confirm } from '../terminal/prompt.ts';
import { checkName, knownBackends, type NewBackend, pickBackends } from './backend.ts';
import { type HolderFlags, needsRecoveryPage } from './holder-options.ts';
import { tooShort } from './key-summary.ts';
import { askBackend } from './questions/backend.ts';
import type { UnlockFlags } from './unlock.ts';
import { checkCount, checkDuration } from './validators.ts';

/** The flags that the answers stand for. */
interface Answers extends UnlockFlags, HolderFlags {
  /** One for the holder, which is not in the backends file yet. */
  newBackend?: NewBackend;
}

const NEW_BACKEND = 'a new backend, such as their mailbox';

/** Without commas, so that it can stand in a rule. */
async function askDuration(name: string, message: string, fallback: string): Promise<string> {
  for (;;) {
    const answer = await ask({ message, fallback, check: checkDuration });
    const doubt = tooShort(name, parseDuration(answer));
    if (!doubt || (await confirm(`Careful: ${doubt} Keep it?`))) return answer.replaceAll(',', ' ').trim();
  }
}

async function askSilence(): Promise<string> {
  const silence = await askDuration('silence', 'How long a silence? You check in at least this often', '60d');
  const warned = `After ${durationInWords(parseDuration(silence) ?? 0)} you are warned, and a grace begins.`;
  const grace = await askDuration('grace', `${warned} How long a grace before the key opens?`, '3d');
  return `silence=${silence},grace=${grace}`;
}

/** Adds to `approvers`. */
async function askApprovals(backendsFile: string, approvers: string[]): Promise<string> {
  const check = (name: string): string | undefined =>
    approvers.some((one) => one.split('=')[0] === name) ? `${name} is an approver already.` : checkName(name);
  while (approvers.length === 0 || (await confirm('Add another approver?', approvers.length < 2))) {
    const name = await ask({ message: "An approver's name", check });
    approvers.push(`${name}=${await pickBackends(backendsFile, { message: `Where is ${name} asked?` })}`);
  }
  const count = { fallback: `${Math.min(approvers.length, 2)}`, check: checkCount(approvers.length) };
  return `approvals=${await ask({ message: 'How many must agree?', ...count })}`;
}

async function askRule(backendsFile: string, approvers: string[], first: boolean): Promise<string | undefined> {
  const ways = [
    { value: 'wait', label: 'After a wait', hint: 'the holder asks, and you have time to say no' },
    { value: 'approvals', label: 'When approvers agree' },
    { value: 'silence', label: 'When you stop checking in', hint: "a dead man's switch" },
  ];
  // Neither of these two goes with another rule.
  const all = [{ value: 'always', label: 'At once' }, ...ways, { value: 'grant', label: 'Only when you grant it' }];
  const message = first ? 'When does the password open the key?' : 'When else does it open?';
  const kind = await choose({ message }, first ? all : ways);
  if (kind === 'wait') return `wait=${await askDuration('wait', 'How long a wait?', '7d')}`;
  if (kind === 'silence') return askSilence();
  if (kind === 'approvals') return askApprovals(backendsFile, approvers);
  return kind === 'grant' ? kind : undefined;
}

async function askRules(backendsFile: string, given: string[] = []): Promise<UnlockFlags> {
  const unlock: string[] = [];
  const approver = [...given];
  do {
    const rule = await askRule(backendsFile, approver, unlock.length === 0);
    if (!rule) return {};
    unlock.push(rule);
  } while (unlock[0] !== 'grant' && (await confirm('Add another way for it to open?')));
  return { unlock, approver };
}

async function askHolderBackends(backendsFile: string, byDefault: boolean): Promise<Answers> {
  if (!(await confirm('Tell the holder when it opens?', byDefault))) return {};
  const known = knownBackends(backendsFile);
  const picked = await chooseMany({ message: 'Where is the holder told?' }, [...known, NEW_BACKEND]);
  if (!picked.includes(NEW_BACKEND)) return { holderBackends: picked };
  const check = (name: string): string | undefined => (known.includes(name) ? 'That name is taken.' : checkName(name));
  const name = await ask({ message: "A name for the holder's backend, such as ana_mail", check });
  const newBackend = await askBackend(name, {});
  return { holderBackends: picked.map((one) => (one === NEW_BACKEND ? name : one)), newBackend };
}

async function askOptional(message: string): Promise<string | undefined> {
  return (await ask({ message: `${message} (optional)`, fallback: '', lines: 'join' })).trim() || undefined;
}

/** Asks nothing that `flags` or the config answer already. */
export async function askOpening(config: Config, flags: Answers, backends: string[], kind: KeyKind): Promise<Answers> {
  const { config_path } = config.notifications;
  const answers: Answers = await askRules(config_path, flags.approver);
  const isEstate = answers.unlock?.some((rule) => /^(wait|silence)=/.test(rule)) ?? false;
  if (isEstate) {
    warn([
      `if this key is for after your death, its backends (${backends.join(', ')}) must outlive you. Each has to confirm on the day, so one closed account keeps the key shut. To change them: emergency-access key set`,
    ]);
  }
  if (answers.unlock && !flags.holderBackends) Object.assign(answers, await askHolderBackends(config_path, isEstate));
  if (isEstate && !flags.instructions) {
    answers.instructions = await askOptional(
      'Instructions for the holder: what is this key for, and what comes first?',
    );
  }
  if (isEstate && !flags.contact && !config.contact) {
    answers.contact = await askOptional('A contact for holders: who keeps this server, and how are they reached?');
  }
  if (needsRecoveryPage(kind) && !flags.recoveryPage && !config.recovery_page) {
    const task = kind.kind === 'share' ? 'combine shares' : 'open this age file';
    console.error(`Holders ${task} on the recovery page, one file that you hand over or put on a site.`);
    answers.recoveryPage = await askOptional(
      'Where will they find it? An address, or words such as "on the blue USB stick"',
    );
  }
  return answers;
}
