// How soon each rule could open a lock, if its holder asks in time and its owner does nothing. This is advice for the
// holder's page. It decides nothing, and takes every time from rules.ts.

import type { Rule } from '../config/schema.ts';
import type { Lock, Moment } from '../store/values.ts';
import { approversFor, hasApprovals } from './approvals.ts';
import type { Policy } from './rules.ts';
import * as rules from './rules.ts';

/** Times are in milliseconds from now. */
export interface Prospect {
  rule: Rule;
  /** When the rule's wait and grace have ended. */
  earliest: number;
  /** The same, if they are paused for as long as they can be. It is Infinity unless all of them have started. */
  latest: number;
  /** When the holder should ask. Left out if the rule needs no request, or if the open request will last. */
  askIn?: number;
  /** Those whose approvals count for this rule. */
  approvals: string[];
  lacksApprovals: boolean;
  /** The check-in is overdue, but the grace has not started, because the warning has not reached the owner. */
  unwarned: boolean;
}

/** When the rule's grace ends, if a warning that has yet to be sent is confirmed at once. */
function silenceLeft(rule: Rule, { silence }: Lock, now: Moment): number {
  const graceLeft = rules.graceLeft(rule, silence, now);
  return graceLeft < Infinity ? graceLeft : Math.max(rules.checkInLeft(rule, silence, now), 0) + rule.grace;
}

function timing(rule: Rule, lock: Lock, policy: Policy, now: Moment): Pick<Prospect, 'earliest' | 'askIn'> {
  let canAskIn = rules.denialLeft(lock, now);
  const notBefore = Math.max(canAskIn, silenceLeft(rule, lock, now));
  if (!rules.needsRequest(rule)) return { earliest: notBefore };

  if (lock.request?.at) {
    const earliest = Math.max(notBefore, rules.waitLeft(rule, lock.request, now));
    const lapsesIn = rules.lapsesIn(lock.request, policy, now);
    if (earliest < lapsesIn) return { earliest };
    // Asking again does nothing until this request has lapsed.
    canAskIn = Math.max(lapsesIn, 0);
  }

  const newRequest = { ...rules.newRequest({ id: '', source: '', token: '' }, policy), at: now };
  const wait = rules.waitLeft(rule, newRequest, now);
  const earliest = Math.max(notBefore, canAskIn + wait);
  const wouldLapse = canAskIn + rules.lapsesIn(newRequest, policy, now) <= earliest;
  return { earliest, askIn: wouldLapse ? earliest - wait : canAskIn };
}

function latest(rule: Rule, lock: Lock, now: Moment): number {
  const request = lock.request && { ...lock.request, heard: undefined };
  return rules.timeLeft(rule, { ...lock, request }, { ...now, outage: Infinity });
}

function prospectOf(rule: Rule, lock: Lock, policy: Policy, now: Moment): Prospect {
  const { earliest, askIn } = timing(rule, lock, policy, now);
  // Approvals end with the request that they were given to.
  const request = askIn === undefined ? lock.request : undefined;
  return {
    rule,
    earliest,
    askIn,
    latest: latest(rule, lock, now),
    approvals: request ? approversFor(rule, request, now) : [],
    lacksApprovals: !hasApprovals(rule, request),
    unwarned: rules.graceLeft(rule, lock.silence, now) === Infinity && rules.checkInLeft(rule, lock.silence, now) <= 0,
  };
}

/** One prospect for each rule, the soonest first. */
export function outlook(lock: Lock, policy: Policy, now: Moment): Prospect[] {
  const prospects = rules.rulesOf(policy).map((rule) => prospectOf(rule, lock, policy, now));
  return prospects.sort((a, b) => a.earliest - b.earliest);
}
