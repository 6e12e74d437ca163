// What a lock's state is, and what each rule makes of it. Pure functions.
import type { Key, Rule } from '../config/schema.ts';
import type { Lock, Moment, Silence, UnlockRequest } from '../store/values.ts';
import { DAY } from '../util/time.ts';

export interface Policy extends Pick<Key, 'username' | 'password_hash' | 'open_for' | 'deny_for' | 'approvers'> {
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

/** For how long the owner could not have answered the request: not told yet, or with the public address down. */
function unanswerable({ at, heard = at }: UnlockRequest, now: Moment): number {
  if (!at) return 0;
  if (!heard) return now.run - at.run;
  return Math.max(heard.run - at.run, 0) + Math.max((now.outage ?? 0) - (heard.outage ?? 0), 0);
}

/** Running time until a span is over. It has stood still for `held`, but for no longer than its own length. */
function spanLeft(start: number, length: number, held: number, now: Moment): number {
  return start + length + Math.min(held, length) - now.run;
}

/** Running time until the rule's wait is over. A rule that is newer than the request is no shortcut for it. */
export function waitLeft(rule: Rule, request: UnlockRequest | undefined, now: Moment): number {
  if (!rule.wait) return 0;
  if (!request?.at) return Infinity;
  const wait = request.waits[waitName(rule)] ?? Math.max(rule.wait, ...Object.values(request.waits));
  return spanLeft(request.at.run, wait, unanswerable(request, now), now);
}

/** Running time until the rule's grace is over. It begins when the warning is confirmed. */
function graceLeft(rule: Rule, silence: Silence | undefined, now: Moment): number {
  if (!rule.silence) return 0;
  const warned = silence?.warnings[warningName(rule)] ?? undefined;
  if (warned === undefined) return Infinity;
  const held = (now.outage ?? 0) - (silence?.outages?.[warningName(rule)] ?? 0);
  return spanLeft(warned, rule.grace, Math.max(held, 0), now);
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
  return Math.max(waitLeft(rule, lock.request, now), graceLeft(rule, lock.silence, now));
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
