// What the parts of the lock's state machine share.

import type { Lock, Moment } from '../store/values.ts';
import type { LockEvent } from './events.ts';
import type { Policy } from './rules.ts';

/** One step of the state machine in progress. Its parts change `lock`, which is a copy, and add to `events`. */
export interface Transition {
  lock: Lock;
  events: LockEvent[];
  policy: Policy;
  now: Moment;
}

/** Ends the request, and any opening by a wait, approvals or a grant. */
export function endRequestAndOpening(lock: Lock): void {
  lock.request = undefined;
  lock.opening = undefined;
}

/** Makes silence count for nothing until the owner has been warned again, and a new grace has passed. */
export function requireNewWarnings({ silence }: Lock): void {
  if (silence) silence.warnings = {};
}

/** Starts the silence again, which closes whatever it had opened. */
export function checkIn({ lock, now }: Transition, { pause, age = 0 }: { pause?: number; age?: number } = {}): void {
  if (!lock.silence) return;
  const at = now.run - age;
  // A forwarded check-in may be older than this silence.
  if (age > 0 && at <= lock.silence.since) return;
  // During a pause, `since` lies in the future.
  const since = pause === undefined ? Math.max(lock.silence.since, at) : now.run + pause;
  lock.silence = { since, reminded: false, warnings: {} };
  if (lock.opening?.silent) endRequestAndOpening(lock);
}
