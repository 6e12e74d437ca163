// Adjusts a lock after an edit of its key's logins or rules. No edit may open the key by itself: whatever a new rule
// needs must happen after the owner has been told of it.

import type { Rule } from '../config/schema.ts';
import { loginOf } from '../keys/key-identity.ts';
import type { Approval, UnlockRequest } from '../store/values.ts';
import { hasApprovals, namesOf } from './approvals.ts';
import {
  metRules,
  needsRequest,
  opensIn,
  type Policy,
  rulesOf,
  timeLeft,
  waitLeft,
  waitName,
  waitsOf,
  warningName,
} from './rules.ts';
import { checkIn, endRequestAndOpening, requireNewWarnings, type Transition } from './transition.ts';

export function followConfig(transition: Transition): void {
  const { newRules, openForChanged } = noteRules(transition);
  followHolderLogin(transition);
  followSilenceRules(transition, newRules);
  const { request } = transition.lock;
  if (!request) return;
  followWaitRules(transition, request, newRules);
  followApprovalRules(transition, request, newRules);
  followApproverLogins(transition, request);
  if (newRules.length > 0 || openForChanged) announceOpeningAfterGrace(transition);
}

/** A digest of the approver's login, or undefined if the key has no such approver. */
export function approverLogin(name: string, { approvers }: Policy): string | undefined {
  const approver = approvers.get(name);
  return approver && loginOf({ username: name, password_hash: approver.password_hash });
}

/** A rule stays the same rule when only the length of its wait changes. */
function ruleName(rule: Rule): string {
  return rule.wait ? `wait+${waitName(rule)}` : waitName(rule);
}

/** Stores the names of the key's rules and its `open_for` in the lock, and returns what is new since the last step. */
function noteRules({ lock, policy }: Transition): { newRules: Rule[]; openForChanged: boolean } {
  const openFor = `open_for ${policy.open_for}`;
  const current = [...rulesOf(policy).map(ruleName), openFor];
  const previous = lock.rules ?? current;
  lock.rules = current;
  return {
    newRules: rulesOf(policy).filter((rule) => !previous.includes(ruleName(rule))),
    openForChanged: !previous.includes(openFor),
  };
}

/** A new user name or password ends the request, the opening and the grace. Denials and pauses stay. */
function followHolderLogin({ lock, events, policy }: Transition): void {
  const login = loginOf(policy);
  const changed = lock.login !== undefined && lock.login !== login;
  lock.login = login;
  if (!changed) return;
  const wasWarned = Object.keys(lock.silence?.warnings ?? {}).length > 0;
  if (lock.open || lock.request || wasWarned) events.push({ event: 'login_changed' });
  endRequestAndOpening(lock);
  requireNewWarnings(lock);
}

/** The silence is tracked only while the key has a rule for it. Adding the first one counts as a check-in. */
function followSilenceRules(transition: Transition, newRules: Rule[]): void {
  const { lock, policy, now } = transition;
  const silenceRules = rulesOf(policy).filter((rule) => rule.silence);
  if (silenceRules.length === 0) {
    checkIn(transition);
    lock.silence = undefined;
    return;
  }
  lock.silence ??= { since: Math.max(now.run, policy.pausedUntil ?? 0), reminded: false, warnings: {} };

  // A warning ends with its rule. A new rule that needs nothing but silence cannot use an earlier warning.
  const inUse = silenceRules.map(warningName);
  const toRepeat = newRules.filter((rule) => !needsRequest(rule)).map(warningName);
  const { warnings } = lock.silence;
  for (const name of Object.keys(warnings)) {
    if (inUse.includes(name) && !toRepeat.includes(name)) continue;
    delete warnings[name];
    lock.silence.reminded = Object.keys(warnings).length > 0;
  }
}

/** A wait that is added during a request starts now, and the owner is told. Later edits can only lengthen it. */
function followWaitRules({ lock, events, policy, now }: Transition, request: UnlockRequest, newRules: Rule[]): void {
  const addedWaits: UnlockRequest['addedWaits'] = {};
  const started: Rule[] = [];
  for (const rule of rulesOf(policy).filter((rule) => rule.wait)) {
    const name = waitName(rule);
    const length = waitsOf(rulesOf(policy))[name] ?? Infinity;
    const earlier = request.addedWaits?.[name];
    // Releases up to 1.1 did not store the rules, so a wait that the request does not know is new too.
    if (newRules.includes(rule) || !(earlier || name in request.waits)) {
      addedWaits[name] = { at: now, length };
      started.push(rule);
    } else if (earlier) {
      addedWaits[name] = { at: earlier.at, length: Math.max(earlier.length, length) };
    }
  }
  request.addedWaits = Object.keys(addedWaits).length > 0 ? addedWaits : undefined;
  if (started.length === 0 || lock.opening) return;

  request.reminded = 0;
  // If the request's alert is still being sent, its wait starts in a moment.
  const announced = { ...request, at: request.at ?? now };
  events.push({ event: 'wait_added', left: Math.min(...started.map((rule) => waitLeft(rule, announced, now))) });
}

function endApprovals({ events }: Transition, request: UnlockRequest, ended: Approval[]): void {
  request.approvals = request.approvals.filter((approval) => !ended.includes(approval));
  for (const approver of namesOf(ended)) events.push({ event: 'approval_ended', approver });
}

/** If the approvals so far are enough for a new rule that has no wait, they must be given again. */
function followApprovalRules(transition: Transition, request: UnlockRequest, newRules: Rule[]): void {
  const wouldBeMet = newRules.some((rule) => rule.approvals && !rule.wait && hasApprovals(rule, request));
  if (wouldBeMet && !transition.lock.opening) endApprovals(transition, request, request.approvals);
}

/** An approval ends when its approver is removed or gets a new password, and so does an opening that needed it. */
function followApproverLogins(transition: Transition, request: UnlockRequest): void {
  const { lock, policy, now } = transition;
  // Release 1.0 stored approvals without a login.
  for (const approval of request.approvals) approval.login ??= approverLogin(approval.name, policy);
  const ended = request.approvals.filter(({ name, login }) => !login || login !== approverLogin(name, policy));
  if (ended.length === 0) return;
  endApprovals(transition, request, ended);

  if (!lock.opening) return;
  const met = metRules(lock, policy, now).filter(needsRequest);
  if (met.length === 0) lock.opening = undefined;
  else lock.opening.silent = met.every((rule) => rule.silence);
}

/**
 * A new rule or a longer `open_for` can keep a request alive that would have lapsed before the end of a grace. The owner
 * is then told when it will open the key.
 */
function announceOpeningAfterGrace({ lock, events, policy, now }: Transition): void {
  if (lock.open) return;
  const left = opensIn(lock, policy, now);
  const soonest = rulesOf(policy).filter((rule) => left < Infinity && timeLeft(rule, lock, now) === left);
  if (soonest.some((rule) => rule.silence && needsRequest(rule))) events.push({ event: 'opening_scheduled', left });
}
