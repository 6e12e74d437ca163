// Decides when each unlock rule is met. These functions are pure, and every time that is shown comes from them.

import type { Key, Rule } from '../config/schema.ts';
import type { Lock, Moment, Silence, UnlockRequest } from '../store/values.ts';
import { DAY } from '../util/time.ts';

/** The part of a key's config that its lock depends on. */
export interface Policy extends Pick<Key, 'username' | 'password_hash' | 'open_for' | 'deny_for' | 'approvers'> {
  unlock?: Rule[];
  /** The running time at which the owner's last pause ends. A silence rule that is added during it starts then. */
  pausedUntil?: number;
}

type Approval = UnlockRequest['approvals'][number];

/** Time since `then`, by whichever clock has moved further. Use it only for things that expire. */
export function age(then: Moment, now: Moment): number {
  return Math.max(now.run - then.run, now.wall - then.wall);
}

export function rulesOf(policy: Policy): Rule[] {
  return policy.unlock ?? [];
}

/** False for a rule that has only a silence: it opens the key without anybody asking. */
export function needsRequest(rule: Rule): boolean {
  return rule.wait !== undefined || rule.approvals !== undefined;
}

export function isDenied(lock: Lock, now: Moment): boolean {
  return now.run < (lock.deniedUntil ?? 0);
}

/** The name under which a rule's warning is stored. A rule with another silence or grace needs its own warning. */
export function warningName({ silence, grace }: Rule): string {
  return `${silence}+${grace}`;
}

/** The name under which a request stores a rule's wait. It is made of the rule's other conditions. */
function waitName({ approvals, within, silence, grace }: Rule): string {
  const approvalsPart = approvals ? `${approvals}/${within}` : '0';
  const silencePart = silence ? `${silence}/${grace}` : '0';
  return `${approvalsPart}+${silencePart}`;
}

/** The waits to store in a new request, so that a later edit of the config cannot shorten them. */
export function waitsOf(rules: Rule[]): UnlockRequest['waits'] {
  const waits: UnlockRequest['waits'] = {};
  for (const rule of rules) {
    const name = waitName(rule);
    if (rule.wait) waits[name] = Math.min(rule.wait, waits[name] ?? Infinity);
  }
  return waits;
}

/** For how long the public address has been down since `outageThen` was read from the clock. */
function outageSince(outageThen: number | undefined, now: Moment): number {
  return Math.max((now.outage ?? 0) - (outageThen ?? 0), 0);
}

/** Running time until a wait or grace ends. Pauses extend it, but at most by its own length. */
function countdown(start: number, length: number, paused: number, now: Moment): number {
  return start + length + Math.min(paused, length) - now.run;
}

/** For how long the owner could not have answered: first they had not been told, then the public address was down. */
function timeOwnerCouldNotAnswer(start: Moment, ownerTold: Moment | null, now: Moment): number {
  if (ownerTold === null) return now.run - start.run;
  return Math.max(ownerTold.run - start.run, 0) + outageSince(ownerTold.outage, now);
}

/** Running time until the rule's wait ends. A rule that is newer than the request cannot shorten the wait. */
export function waitLeft(rule: Rule, request: UnlockRequest | undefined, now: Moment): number {
  if (!rule.wait) return 0;
  if (!request?.at) return Infinity;
  const length = request.waits[waitName(rule)] ?? Math.max(rule.wait, ...Object.values(request.waits));
  const ownerTold = request.heard === undefined ? request.at : request.heard;
  return countdown(request.at.run, length, timeOwnerCouldNotAnswer(request.at, ownerTold, now), now);
}

/** Running time until the rule's grace ends. The grace starts when a backend of the owner confirms the warning. */
function graceLeft(rule: Rule, silence: Silence | undefined, now: Moment): number {
  if (!rule.silence) return 0;
  const name = warningName(rule);
  const warnedAt = silence?.warnings[name];
  if (typeof warnedAt !== 'number') return Infinity;
  return countdown(warnedAt, rule.grace, outageSince(silence?.outages?.[name], now), now);
}

/** The size of the largest group of approvals that were given within the rule's window of each other. */
function approvalCount(rule: Rule, request: UnlockRequest | undefined, policy: Policy): number {
  const approvals = request?.approvals.filter(({ name }) => policy.approvers.has(name)) ?? [];
  const areClose = (a: Approval, b: Approval): boolean => Math.max(age(a.at, b.at), age(b.at, a.at)) <= rule.within;
  let largest = 0;
  for (const first of approvals.keys()) {
    const group: Approval[] = [];
    for (const approval of approvals.slice(first)) {
      if (group.every((member) => areClose(member, approval))) group.push(approval);
    }
    largest = Math.max(largest, group.length);
  }
  return largest;
}

/** Running time until the rule is met if nobody acts. It is 0 or less if it is met, and Infinity if somebody must act. */
export function timeLeft(rule: Rule, lock: Lock, policy: Policy, now: Moment): number {
  if (rule.approvals && approvalCount(rule, lock.request, policy) < rule.approvals) return Infinity;
  return Math.max(waitLeft(rule, lock.request, now), graceLeft(rule, lock.silence, now));
}

/** The rules whose conditions are all met now. */
export function metRules(lock: Lock, policy: Policy, now: Moment): Rule[] {
  return rulesOf(policy).filter((rule) => timeLeft(rule, lock, policy, now) <= 0);
}

/** A request lapses when no rule can use it any more, so that a later request alerts everybody again. */
export function hasLapsed(request: UnlockRequest, policy: Policy, now: Moment): boolean {
  if (!request.at) return false;
  const requestAge = age(request.at, now);
  const requestRules = rulesOf(policy).filter(needsRequest);
  if (requestRules.length === 0) return requestAge > DAY;
  return requestRules.every((rule) => {
    if (!rule.wait) return requestAge > rule.within;
    const timeSinceWaitEnded = -waitLeft(rule, request, now);
    return timeSinceWaitEnded > policy.open_for;
  });
}
