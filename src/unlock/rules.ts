// Decides when each unlock rule is met. These functions are pure, and every time that is shown comes from them.

import type { Key, Rule } from '../config/schema.ts';
import type { Lock, Moment, Opening, Silence, UnlockRequest } from '../store/values.ts';
import { DAY } from '../util/time.ts';
import { hasApprovals } from './approvals.ts';
import { age } from './moments.ts';

/** The part of a key's config that its lock depends on. */
export interface Policy extends Pick<Key, 'username' | 'password_hash' | 'open_for' | 'deny_for' | 'approvers'> {
  unlock?: Rule[];
  /** The running time at which the owner's last pause ends. A silence rule that is added during it starts then. */
  pausedUntil?: number;
}

export function rulesOf(policy: Policy): Rule[] {
  return policy.unlock ?? [];
}

/** False for a rule that has only a silence: it opens the key without anybody asking. */
export function needsRequest(rule: Rule): boolean {
  return rule.wait !== undefined || rule.approvals !== undefined;
}

/** Running time until the denial ends, or 0 if there is none. */
export function denialLeft(lock: Lock, now: Moment): number {
  return Math.max((lock.deniedUntil ?? 0) - now.run, 0);
}

export function isDenied(lock: Lock, now: Moment): boolean {
  return denialLeft(lock, now) > 0;
}

/** The name under which a rule's warning is stored. A rule with another silence or grace needs its own warning. */
export function warningName({ silence, grace }: Rule): string {
  return `${silence}+${grace}`;
}

/** The name under which a request stores a rule's wait. It is made of the rule's other conditions. */
export function waitName({ approvals, within, silence, grace }: Rule): string {
  const approvalsPart = approvals ? `${approvals}/${within}` : '0';
  const silencePart = silence ? `${silence}/${grace}` : '0';
  return `${approvalsPart}+${silencePart}`;
}

/** The length of each wait, by its name. A request stores them, so that a later edit cannot shorten them. */
export function waitsOf(rules: Rule[]): UnlockRequest['waits'] {
  const waits: UnlockRequest['waits'] = {};
  for (const rule of rules) {
    const name = waitName(rule);
    if (rule.wait) waits[name] = Math.min(rule.wait, waits[name] ?? Infinity);
  }
  return waits;
}

/** A request that has not been announced yet. */
export function newRequest(
  { id, source, token, reason }: Pick<UnlockRequest, 'id' | 'source' | 'token' | 'reason'>,
  policy: Policy,
): UnlockRequest {
  return { id, source, token, reason, waits: waitsOf(rulesOf(policy)), approvals: [], reminded: 0 };
}

/** For how long the public address has been down since `outageThen` was read from the clock. */
function outageSince(outageThen: number | undefined, now: Moment): number {
  return Math.max((now.outage ?? 0) - (outageThen ?? 0), 0);
}

/** Running time until a wait or grace ends. Pauses extend it, but at most by its own length. */
function countdown(start: number, length: number, paused: number, now: Moment): number {
  return start + length + Math.min(paused, length) - now.run;
}

/** For how long, since `start`, the owner could not have answered: they had not been told, or the address was down. */
function timeOwnerCouldNotAnswer(start: Moment, { heard = start }: UnlockRequest, now: Moment): number {
  if (heard === null) return now.run - start.run;
  const told = heard.run > start.run ? heard : start;
  return told.run - start.run + outageSince(told.outage, now);
}

/** Running time until the rule's wait ends. */
export function waitLeft(rule: Rule, request: UnlockRequest | undefined, now: Moment): number {
  if (!rule.wait) return 0;
  if (!request?.at) return Infinity;
  const left = (start: Moment, length: number): number =>
    countdown(start.run, length, timeOwnerCouldNotAnswer(start, request, now), now);

  const added = request.addedWaits?.[waitName(rule)];
  if (!added) return left(request.at, request.waits[waitName(rule)] ?? Infinity);
  // A wait that was added counts from then, and never ends before the waits that the request began with.
  const longestWait = Math.max(added.length, ...Object.values(request.waits));
  return Math.max(left(added.at, added.length), left(request.at, longestWait));
}

/** Running time until the owner has been silent for as long as the rule allows. */
export function checkInLeft(rule: Rule, silence: Silence | undefined, now: Moment): number {
  return rule.silence && silence ? silence.since + rule.silence - now.run : Infinity;
}

/** Running time until the rule's grace ends. The grace starts when a backend of the owner confirms the warning. */
export function graceLeft(rule: Rule, silence: Silence | undefined, now: Moment): number {
  if (!rule.silence) return 0;
  const name = warningName(rule);
  const warnedAt = silence?.warnings[name];
  if (typeof warnedAt !== 'number') return Infinity;
  return countdown(warnedAt, rule.grace, outageSince(silence?.outages?.[name], now), now);
}

/** Running time until an announced request lapses. It lapses when no rule can use it any more. */
export function lapsesIn(request: UnlockRequest, policy: Policy, now: Moment): number {
  if (!request.at) return Infinity;
  const requestAge = age(request.at, now);
  const requestRules = rulesOf(policy).filter(needsRequest);
  if (requestRules.length === 0) return DAY - requestAge;
  const usableFor = (rule: Rule): number =>
    rule.wait ? waitLeft(rule, request, now) + policy.open_for : rule.within - requestAge;
  return Math.max(...requestRules.map(usableFor));
}

/** Running time until the rule is met if nobody acts. It is 0 if the rule is met, and Infinity if somebody must act. */
export function timeLeft(rule: Rule, { request, silence }: Lock, now: Moment): number {
  if (!hasApprovals(rule, request)) return Infinity;
  return Math.max(waitLeft(rule, request, now), graceLeft(rule, silence, now), 0);
}

/** The rules whose conditions are all met now. */
export function metRules(lock: Lock, policy: Policy, now: Moment): Rule[] {
  return rulesOf(policy).filter((rule) => timeLeft(rule, lock, now) === 0);
}

/** Whether a rule that needs no request keeps the key open. It does so until the owner checks in. */
export function isOpenBySilence(lock: Lock, policy: Policy, now: Moment): boolean {
  return !isDenied(lock, now) && metRules(lock, policy, now).some((rule) => !needsRequest(rule));
}

/** Running time until the first rule is met if nobody acts. A rule does not count if its request lapses before that. */
export function opensIn(lock: Lock, policy: Policy, now: Moment): number {
  const requestLasts = lock.request ? lapsesIn(lock.request, policy, now) : 0;
  const times = rulesOf(policy).map((rule) => {
    const left = timeLeft(rule, lock, now);
    return needsRequest(rule) && left >= requestLasts ? Infinity : left;
  });
  return Math.min(...times);
}

/** Time until an opening by a wait, approvals or a grant ends. */
export function openingLeft({ at, lasts }: Opening, now: Moment): number {
  return lasts - age(at, now);
}
