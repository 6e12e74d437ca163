// Adjusts a lock after an edit of its key's logins or rules.

import { loginOf } from '../keys/key-identity.ts';
import { metRules, needsRequest, type Policy, rulesOf } from './rules.ts';
import { checkIn, endRequestAndOpening, type Transition } from './transition.ts';

/** A digest of the approver's login, or undefined if the key has no such approver. */
export function approverLogin(name: string, { approvers }: Policy): string | undefined {
  const approver = approvers.get(name);
  return approver && loginOf({ username: name, password_hash: approver.password_hash });
}

/** A new user name or password ends what was gained with the old one. Denials and pauses stay. */
function followHolderLogin({ lock, events, policy }: Transition): void {
  const login = loginOf(policy);
  const changed = lock.login !== undefined && lock.login !== login;
  lock.login = login;
  if (!changed || !(lock.open || lock.request)) return;
  endRequestAndOpening(lock);
  // To open by silence again, the key needs a new warning and grace.
  if (lock.open && lock.silence) lock.silence.warnings = {};
  events.push({ event: 'login_changed' });
}

/** An approval ends when its approver is removed or gets a new password, and so does an opening that needed it. */
function followApproverLogins({ lock, events, policy, now }: Transition): void {
  const { request } = lock;
  if (!request) return;
  // Release 1.0 stored approvals without a login.
  for (const approval of request.approvals) approval.login ??= approverLogin(approval.name, policy);
  const ended = request.approvals.filter(({ name, login }) => login !== approverLogin(name, policy));
  if (ended.length === 0) return;
  request.approvals = request.approvals.filter((approval) => !ended.includes(approval));
  for (const { name } of ended) events.push({ event: 'approval_ended', approver: name });
  if (!metRules(lock, policy, now).some(needsRequest)) lock.opening = undefined;
}

/** The silence is tracked only while the key has a rule for it. Adding the first one counts as a check-in. */
function followSilenceRules(transition: Transition): void {
  const { lock, policy, now } = transition;
  if (rulesOf(policy).some((rule) => rule.silence)) {
    lock.silence ??= { since: Math.max(now.run, policy.pausedUntil ?? 0), reminded: false, warnings: {} };
  } else {
    checkIn(transition);
    lock.silence = undefined;
  }
}

export function followConfig(transition: Transition): void {
  followHolderLogin(transition);
  followApproverLogins(transition);
  followSilenceRules(transition);
}
