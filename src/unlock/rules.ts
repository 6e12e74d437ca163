// What a lock's state is, and what each rule makes of it. Pure functions.
import type { Key, Rule } from '../config/schema.ts';
import type { Lock, Moment, UnlockRequest } from '../store/values.ts';
import { DAY } from '../util/time.ts';

export interface Policy extends Pick<Key, 'open_for' | 'deny_for' | 'approvers'> {
  unlock?: Rule[];
  /** Running time at which the owner's last pause ends, for a silence rule that is newer than the pause. */
  pausedUntil?: number;
}

export function age(then: Moment, now: Moment): number {
  return Math.max(now.run - then.run, now.wall - then.wall);
}

export function needsRequest(rule: Rule): boolean {
  return rule.wait !== undefined || rule.approvals !== undefined;
}

export function isDenied(lock: Lock, now: Moment): boolean {
  return now.run < (lock.deniedUntil ?? 0);
}

/** A changed silence or grace needs a new warning. */
export function warningName({ silence, grace }: Rule): string {
  return `${silence}+${grace}`;
}

function waitName({ approvals, within, silence, grace }: Rule): string {
  return `${approvals ? `${approvals}/${within}` : 0}+${silence ? `${silence}/${grace}` : 0}`;
}

export function waitsOf(rules: Rule[]): UnlockRequest['waits'] {
  const waits: UnlockRequest['waits'] = {};
  for (const rule of rules) {
    if (rule.wait) waits[waitName(rule)] = Math.min(rule.wait, waits[waitName(rule)] ?? Infinity);
  }
  return waits;
}

/** Running time until the rule's wait is over. A rule that is newer than the request is no shortcut for it. */
export function waitLeft(rule: Rule, request: UnlockRequest | undefined, now: Moment): number {
  if (!rule.wait) return 0;
  if (!request?.at) return Infinity;
  const wait = request.waits[waitName(rule)] ?? Math.max(rule.wait, ...Object.values(request.waits));
  return request.at.run + wait - now.run;
}

/** The most approvals, by people who are still approvers, that lie within the rule's window of each other. */
function approvalCount(rule: Rule, request: UnlockRequest | undefined, policy: Policy): number {
  const valid = request?.approvals.filter(({ name }) => policy.approvers.has(name)) ?? [];
  const near = (a: Moment, b: Moment): boolean => Math.max(age(a, b), age(b, a)) <= rule.within;
  const runs = valid.map((_, first) =>
    valid.slice(first).filter((one, i, later) => later.slice(0, i).every((earlier) => near(earlier.at, one.at))),
  );
  return Math.max(0, ...runs.map((run) => run.length));
}

/** Running time until the rule holds if nobody acts: 0 or less if it holds now, Infinity if it needs an act. */
export function timeLeft(rule: Rule, lock: Lock, policy: Policy, now: Moment): number {
  if (rule.approvals && approvalCount(rule, lock.request, policy) < rule.approvals) return Infinity;
  const warned = lock.silence?.warnings[warningName(rule)] ?? Infinity;
  return Math.max(waitLeft(rule, lock.request, now), rule.silence ? warned + rule.grace - now.run : 0);
}

/** A request lapses when no rule has use for it, so that a later one is announced anew. */
export function hasLapsed(request: UnlockRequest, policy: Policy, now: Moment): boolean {
  const { at } = request;
  if (!at) return false;
  const asked = policy.unlock?.filter(needsRequest) ?? [];
  if (asked.length === 0) return age(at, now) > DAY;
  return asked.every((rule) =>
    rule.wait ? -waitLeft(rule, request, now) > policy.open_for : age(at, now) > rule.within,
  );
}
