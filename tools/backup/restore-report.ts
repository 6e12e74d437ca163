// What `restore` prints when it is done.
import { describeOff, isOff, type KeyVerdict } from '../../src/monitor/verdict.ts';
import { oneLine } from '../../src/util/text.ts';
import { formatDuration } from '../../src/util/time.ts';
import { type CommonOptions, report } from '../terminal/command.ts';
import type { Backup } from './archive.ts';
import type { KeptLogin } from './current-logins.ts';
import type { Holds } from './holds.ts';
import type { Target } from './place.ts';
import type { ReturningKeys, Withdrawal } from './returning-keys.ts';

/** How the restore treats what the owner has changed since the backup. */
export interface LaterChanges extends ReturningKeys {
  logins: KeptLogin[];
  /** What could not be compared with the backup, and so may be back. */
  unknown?: 'everything' | 'logins';
}

export interface RestoreResult {
  backup: Backup;
  targets: Target[];
  keys: KeyVerdict[];
  holds?: Holds;
  later: LaterChanges;
  /** The suffix of the files that were replaced. */
  aside: string;
}

interface Hold {
  kind: 'pause' | 'denial' | 'freeze';
  key_id?: string;
  seconds_left?: number;
}

const WITHDRAWALS: Record<Withdrawal, string> = {
  removed: 'it was removed after the backup',
  login_changed: 'its password or user name was replaced after the backup, and the old one is back',
  disabled: 'it was disabled after the backup, or has expired',
  lock_added: 'it got unlock rules after the backup, and comes back without them',
};

function listHolds({ pause, denials, freezes }: Holds): Hold[] {
  const seconds = (ms: number): number => Math.ceil(ms / 1000);
  return [
    ...(pause > 0 ? [{ kind: 'pause' as const, seconds_left: seconds(pause) }] : []),
    ...[...denials].map(([key_id, left]): Hold => ({ kind: 'denial', key_id, seconds_left: seconds(left) })),
    ...[...freezes.keys()].map((key_id): Hold => ({ kind: 'freeze', key_id })),
  ];
}

function describeHold({ kind, key_id, seconds_left }: Hold): string {
  const whose = key_id === undefined ? '' : ` of ${oneLine(key_id)}`;
  return `keep    the ${kind}${whose}${seconds_left ? `, with ${formatDuration(seconds_left * 1000)} left` : ''}`;
}

function describeLogin({ login, action }: KeptLogin): string {
  const who = login === 'health' ? 'the health route' : `the ${oneLine(login, 200)}`;
  if (action === 'kept') return `keep    the current login of ${who}`;
  if (action === 'removed') return `omit    ${who}, who was removed after the backup`;
  return `disable the login of ${who}, who was removed after the backup. To use it again, run: emergency-access passwd`;
}

function describeKey(verdict: KeyVerdict, targets: Target[]): string {
  const { key, fileError } = verdict;
  if (!fileError) return `The key ${key.id} had changed before the backup was made, and no command changed it.`;
  const spared = targets.some(({ path, action }) => path === key.file && action === 'skip');
  const what = `The key ${key.id}${isOff(verdict) ? `, which ${describeOff(verdict)},` : ''} is damaged in the backup: ${fileError.text}.`;
  return spared ? `${what} The file that is there now is left as it is.` : what;
}

function laterChangeWarnings({ frozen, reverted, unknown }: LaterChanges, created: string): string[] {
  const warnings = [...reverted].map(([id, options]) => `The key ${id} gets back its earlier ${options.join(', ')}.`);
  if (frozen.size > 0) {
    warnings.push(
      'Give each frozen key a new password, or remove it. To let it be released: emergency-access unfreeze ID',
    );
  }
  if (unknown === 'everything') {
    warnings.push(
      `This host has no later state to compare the backup with. Whatever was withdrawn after ${created} may be back: replaced passwords and one-time-code secrets, removed keys and approvers, and revoked tokens. Later pauses, denials and freezes may be gone. If in doubt, run this before you start the daemon: emergency-access freeze --all`,
    );
  } else if (unknown === 'logins') {
    warnings.push(
      `The current config is missing or has errors. Logins, one-time-code secrets and tokens of the owner, the approvers and the health route that were replaced after ${created} may be back, and so may keys that were disabled.`,
    );
  }
  return warnings;
}

/** Sets the exit status to 1 if an active key is damaged in the backup. */
export function reportRestore(
  options: CommonOptions & { dryRun?: boolean; stateOnly?: boolean },
  { backup: { created, host, head }, targets, keys, holds, later, aside }: RestoreResult,
): void {
  const { dryRun, stateOnly } = options;
  const files = targets.map(({ path, action }) => ({ path, action }));
  const allHolds = holds ? listHolds(holds) : [];
  const frozen = [...later.frozen].map(([key_id, reason]) => ({ key_id, reason }));
  const lost = keys.filter(({ state }) => state === 'blocked');
  const damaged = lost.map(({ key, fileError }) => ({ key_id: key.id, error: fileError?.text }));
  const warnings = laterChangeWarnings(later, created);
  const lines = [
    ...files.map(({ action, path }) => `${action.padEnd(8)}${path}`),
    ...allHolds.filter(({ kind, key_id = '' }) => kind !== 'freeze' || !later.frozen.has(key_id)).map(describeHold),
    ...frozen.map(({ key_id, reason }) => `freeze  the key ${key_id}: ${WITHDRAWALS[reason]}`),
    ...later.logins.map(describeLogin),
  ];
  const data = { created, host, head, restored: !dryRun, files, holds: allHolds, damaged };
  report(options, { ...data, frozen, logins: later.logins, warnings }, lines.join('\n'));

  for (const key of keys.filter(({ fileError, drift }) => fileError || drift)) console.error(describeKey(key, targets));
  for (const warning of warnings) console.error(warning);
  if (!dryRun && files.some(({ action }) => action === 'replace')) {
    console.error(`The replaced files are kept, with ${aside} in their names.`);
  }
  const subject = `The ${stateOnly ? 'state in the ' : ''}backup of ${host} from ${created}`;
  const next = dryRun ? 'Nothing was restored.' : 'Start the daemon, and run: emergency-access check';
  if (lost.length === 0) {
    console.error(`${subject} is ${dryRun ? 'intact' : 'restored'}. ${next}`);
    return;
  }
  const lacks = `lacks a usable copy of ${lost.map(({ key }) => key.id).join(', ')}: look in an older one`;
  console.error(`${subject} ${lacks}. ${dryRun ? '' : 'The rest is restored. '}${next}`);
  process.exitCode = 1;
}
