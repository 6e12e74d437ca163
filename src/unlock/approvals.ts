// Decides which approvals count. A quorum is enough different approvers within a rule's `within` of each other.

import type { Rule } from '../config/schema.ts';
import type { Approval, Moment, UnlockRequest } from '../store/values.ts';
import { distance } from './moments.ts';

export function namesOf(approvals: Approval[]): string[] {
  return [...new Set(approvals.map(({ name }) => name))];
}

/** The approvals that belong to a quorum of the rule. They go on counting while its wait or grace runs. */
function inQuorum(rule: Rule, approvals: Approval[]): Approval[] {
  const members: Approval[] = [];
  // Approvals are stored in the order in which they were given.
  for (const [index, last] of approvals.entries()) {
    const group = approvals.slice(0, index + 1).filter(({ at }) => distance(at, last.at) <= rule.within);
    if (namesOf(group).length >= (rule.approvals ?? Infinity)) members.push(...group);
  }
  return members;
}

/** Whether the rule has the approvals that it needs. True if it needs none. */
export function hasApprovals(rule: Rule, request: UnlockRequest | undefined): boolean {
  return !rule.approvals || inQuorum(rule, request?.approvals ?? []).length > 0;
}

/** The approvals that count for any of the rules: those in a quorum, and those that a new approval could still join. */
export function approvalsThatCount(rules: Rule[], { approvals }: UnlockRequest, now: Moment): Approval[] {
  const counting = new Set<Approval>();
  for (const rule of rules.filter((rule) => rule.approvals)) {
    const recent = approvals.filter(({ at }) => distance(at, now) <= rule.within);
    for (const approval of [...inQuorum(rule, approvals), ...recent]) counting.add(approval);
  }
  return approvals.filter((approval) => counting.has(approval));
}

/** The names of those whose approval counts for the rule. */
export function approversFor(rule: Rule, request: UnlockRequest, now: Moment): string[] {
  return namesOf(approvalsThatCount([rule], request, now));
}

/** An approver can approve, or approve again, while some rule does not count an approval of theirs. */
export function canApprove(name: string, rules: Rule[], request: UnlockRequest, now: Moment): boolean {
  return rules.some((rule) => rule.approvals && !approversFor(rule, request, now).includes(name));
}
