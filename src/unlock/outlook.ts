// How soon each rule could open a lock, if its holder asks in time and its owner does nothing. It decides nothing.
import type { Rule } from '../config/schema.ts';
import type { Lock, Moment, UnlockRequest } from '../store/values.ts';
import type { Policy } from './rules.ts';
import * as rules from './rules.ts';

/** Times are in milliseconds from now. */
export interface Prospect {
  rule: Rule;
  /** Until the rule's wait and silence are over. */
  earliest: number;
  /** The same, if they stand still for as long as they can. Infinity unless they have all begun. */
  latest: number;
  /** Until the holder should ask. Left out if the rule needs no request, or has one that will last. */
  askIn?: number;
  lacksApprovals: boolean;
  /** The check-in is overdue, but the grace has not begun, since the warning has not reached the owner. */
  unwarned: boolean;
}

function later(now: Moment, ms: number): Moment {
  return { ...now, run: now.run + ms, wall: now.wall + ms };
}

function requestAt(at: Moment, { unlock = [] }: Policy): UnlockRequest {
  return { id: '', source: '', token: '', at, waits: rules.waitsOf(unlock), approvals: [], reminded: 0 };
}

function prospectOf(rule: Rule, lock: Lock, policy: Policy, now: Moment): Prospect {
  const leftWithout = (conditions: Partial<Rule>): number =>
    rules.timeLeft({ ...rule, ...conditions }, lock, policy, now);
  const denialLeft = Math.max((lock.deniedUntil ?? 0) - now.run, 0);
  const asked = lock.request?.at && lock.request;
  const request = asked ?? requestAt(later(now, denialLeft), policy);

  const graceLeft = leftWithout({ wait: undefined, approvals: undefined });
  const checkinLeft = (lock.silence?.since ?? now.run) + (rule.silence ?? 0) - now.run;
  const silenceLeft = graceLeft < Infinity ? graceLeft : Math.max(checkinLeft, 0) + rule.grace;
  const earliest = Math.max(denialLeft, rules.waitLeft(rule, request, now), silenceLeft);

  let askIn = asked ? undefined : denialLeft;
  if (rules.hasLapsed(request, policy, later(now, earliest))) askIn = earliest - (rule.wait ?? 0);

  const heard = { ...lock, request: asked && { ...asked, heard: undefined } };
  return {
    rule,
    earliest,
    latest: rules.timeLeft(rule, heard, policy, { ...now, outage: Infinity }),
    askIn: rules.needsRequest(rule) ? askIn : undefined,
    lacksApprovals: leftWithout({ wait: undefined, silence: undefined }) === Infinity,
    unwarned: graceLeft === Infinity && checkinLeft <= 0,
  };
}

/** One for each rule, the soonest first. */
export function outlook(lock: Lock, policy: Policy, now: Moment): Prospect[] {
  const prospects = (policy.unlock ?? []).map((rule) => prospectOf(rule, lock, policy, now));
  return prospects.sort((a, b) => a.earliest - b.earliest);
}
