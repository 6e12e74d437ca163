// Explains to a holder what blocks their key. The holder's page and the messages to holders both use it.
import type { CommandContext } from '../config/context.ts';
import { labelsOf } from '../config/labels.ts';
import type { Reader } from '../languages/reader.ts';
import { unlessBroken } from '../store/faults.ts';
import type { StoredLocks } from '../unlock/stored-locks.ts';
import type { ErrorFinding } from './findings.ts';
import type { KeyVerdict } from './verdict.ts';

export interface Blocker {
  type: 'alert' | 'message' | 'file' | 'database' | 'address' | 'other';
  /** The label of the failing backend, for `alert` and `message`. */
  recipient: string;
  /** The label of the backend that will take its place, and the earliest time for that. */
  successor?: { recipient: string; time: number };
}

const TYPES: Partial<Record<ErrorFinding['subject']['type'], Blocker['type']>> = {
  'key file': 'file',
  database: 'database',
  'public address': 'address',
};

/** Empty unless the key's state is `blocked`. */
export function blockersOf({ key, reasons }: KeyVerdict, context: CommandContext, locks: StoredLocks): Blocker[] {
  const labelOf = (backend: string): string => labelsOf([backend], context.config()).join();
  return reasons.map(({ subject }) => {
    if (subject.type !== 'backend') return { type: TYPES[subject.type] ?? 'other', recipient: '' };
    const upcoming = unlessBroken(() => locks.successions.upcoming(subject.name, locks.running.now().run));
    return {
      // Any other backend blocks the key because a warning or an approver's message has to go through it.
      type: key.backends.includes(subject.name) ? 'alert' : 'message',
      recipient: labelOf(subject.name),
      successor: upcoming && { recipient: labelOf(upcoming.successor), time: context.clock.wall() + upcoming.left },
    };
  });
}

/** One paragraph for each. It holds none of the error's own text, which is for the owner. */
export function describeBlockers(blockers: Blocker[], reader: Reader): string[] {
  const paragraphs = blockers.map(({ type, recipient, successor }) => {
    const problem = reader.text(`blocked.${type}`, { recipient });
    if (!successor) return problem;
    const time = reader.dateAndTime(successor.time);
    return `${problem} ${reader.text('blocked.successor', { successor: successor.recipient, time })}`;
  });
  return [...new Set(paragraphs)];
}
