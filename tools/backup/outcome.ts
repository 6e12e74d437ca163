// What `restore` says when it is done.

import { describeOff, isOff, type KeyVerdict } from '../../src/monitor/verdict.ts';
import type { Holds } from '../../src/unlock/restore.ts';
import { oneLine } from '../../src/util/text.ts';
import { formatDuration } from '../../src/util/time.ts';
import { type CommonOptions, report } from '../terminal/command.ts';
import type { Backup } from './archive.ts';
import type { Target } from './place.ts';

export interface Outcome {
  backup: Backup;
  targets: Target[];
  keys: KeyVerdict[];
  holds?: Holds;
  aside: string;
}

interface Hold {
  kind: 'pause' | 'denial' | 'freeze';
  key_id?: string;
  seconds_left?: number;
}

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

function describeKey(verdict: KeyVerdict, targets: Target[]): string {
  const { key, fileError } = verdict;
  if (!fileError) return `The key ${key.id} had changed before the backup was made, and no command changed it.`;
  const spared = targets.some(({ path, action }) => path === key.file && action === 'skip');
  const what = `The key ${key.id}${isOff(verdict) ? `, which ${describeOff(verdict)},` : ''} is damaged in the backup: ${fileError.text}.`;
  return spared ? `${what} The file that is there now is left as it is.` : what;
}

/** Sets the exit status to 1 if a key that is in force is damaged in the backup. */
export function reportRestore(
  options: CommonOptions & { dryRun?: boolean; stateOnly?: boolean },
  { backup: { created, host, head }, targets, keys, holds, aside }: Outcome,
): void {
  const { dryRun, stateOnly } = options;
  const files = targets.map(({ path, action }) => ({ path, action }));
  const kept = holds ? listHolds(holds) : [];
  const lost = keys.filter(({ state }) => state === 'blocked');
  const damaged = lost.map(({ key, fileError }) => ({ key_id: key.id, error: fileError?.text }));
  const lines = [...files.map(({ action, path }) => `${action.padEnd(8)}${path}`), ...kept.map(describeHold)];
  report(options, { created, host, head, restored: !dryRun, files, holds: kept, damaged }, lines.join('\n'));

  for (const key of keys.filter(({ fileError, drift }) => fileError || drift)) console.error(describeKey(key, targets));
  if (!dryRun && files.some(({ action }) => action === 'replace')) {
    console.error(`What was replaced is kept, with ${aside} in its name.`);
  }
  const subject = `The ${stateOnly ? 'state in the ' : ''}backup of ${host} from ${created}`;
  const next = dryRun ? 'Nothing was restored.' : 'Start the daemon, and run: emergency-access check';
  if (lost.length === 0) {
    console.error(`${subject} is ${dryRun ? 'sound' : 'restored'}. ${next}`);
    return;
  }
  const lacks = `lacks a usable copy of ${lost.map(({ key }) => key.id).join(', ')}: look in an older one`;
  console.error(`${subject} ${lacks}. ${dryRun ? '' : 'The rest is restored. '}${next}`);
  process.exitCode = 1;
}
