// Questions about unlock rules. Each answer is a rule as --unlock takes it.
import { durationInWords, parseDuration } from '../../../src/util/time.ts';
import { ask, choose, confirm } from '../../terminal/prompt.ts';
import { checkName } from '../backend.ts';
import { tooShort } from '../key-summary.ts';
import { parseApprover } from '../unlock.ts';
import { checkCount, checkDuration } from '../validators.ts';
import { askForBackend, type Interview } from './interview.ts';

/** The answer has no commas, since those separate the conditions of a rule. */
export async function askDuration(name: string, message: string, fallback: string): Promise<string> {
  for (;;) {
    const answer = await ask({ message, fallback, check: checkDuration });
    const warning = tooShort(name, parseDuration(answer));
    if (!warning || (await confirm(`Careful: ${warning} Keep it?`))) return answer.replaceAll(',', ' ').trim();
  }
}

async function askSilence(): Promise<string> {
  const silence = await askDuration('silence', 'How long a silence? You check in at least this often', '60d');
  const warned = `After ${durationInWords(parseDuration(silence) ?? 0)} you are warned, and a grace period begins.`;
  const grace = await askDuration('grace', `${warned} How long is it, before the key opens?`, '3d');
  return `silence=${silence},grace=${grace}`;
}

/** Also adds the approvers to the interview's flags. */
export async function askApprovals(interview: Interview): Promise<string> {
  interview.flags.approver = [...(interview.flags.approver ?? [])];
  const approvers = interview.flags.approver;
  const check = (name: string): string | undefined =>
    approvers.some((one) => parseApprover(one).name === name) ? `${name} is an approver already.` : checkName(name);
  for (;;) {
    const first = approvers.length === 0;
    const message = first ? "An approver's user name, such as ana" : 'Another approver, or Enter if that is all';
    const name = await ask({ message, check, fallback: first ? undefined : '' });
    if (name === '') break;
    const backend = await askForBackend(interview, { question: `Where is ${name} asked?`, person: name, prefix: name });
    approvers.push(`${name}=${backend}`);
  }
  if (approvers.length === 1) return 'approvals=1';
  return `approvals=${await ask({ message: 'How many must agree?', fallback: '2', check: checkCount(approvers.length) })}`;
}

async function askRule(interview: Interview, first: boolean): Promise<string | undefined> {
  const ways = [
    { value: 'wait', label: 'After a wait', hint: 'the holder asks, and you have time to say no' },
    { value: 'approvals', label: 'When approvers agree' },
    { value: 'silence', label: 'When you stop checking in', hint: "a dead man's switch" },
  ];
  // These two cannot be combined with another rule.
  const all = [{ value: 'always', label: 'At once' }, ...ways, { value: 'grant', label: 'Only when you grant it' }];
  const message = first ? 'When does the password open the key?' : 'When else does it open?';
  const kind = await choose({ message }, first ? all : ways);
  if (kind === 'wait') return `wait=${await askDuration('wait', 'How long a wait?', '7d')}`;
  if (kind === 'silence') return askSilence();
  if (kind === 'approvals') return askApprovals(interview);
  return kind === 'grant' ? kind : undefined;
}

/** Undefined for a key that opens at once. */
export async function askRules(interview: Interview): Promise<string[] | undefined> {
  const rules: string[] = [];
  do {
    const rule = await askRule(interview, rules.length === 0);
    if (!rule) return undefined;
    rules.push(rule);
  } while (rules[0] !== 'grant' && (await confirm('Add another way for it to open?')));
  return rules;
}
