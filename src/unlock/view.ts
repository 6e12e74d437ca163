// Describes a lock for `status`, the pages and the answers. Every time and count comes from rules.ts or approvals.ts.

import type { Lock, Moment, UnlockRequest } from '../store/values.ts';
import { formatTime, SECOND } from '../util/time.ts';
import { approversFor, canApprove } from './approvals.ts';
import type { Policy } from './rules.ts';
import * as rules from './rules.ts';

/** Times are RFC 3339, and assume that the daemon keeps running. */
export interface LockView {
  /** `waiting` means that a request is open, and that a wait or approvals can open the key. */
  state: 'open' | 'waiting' | 'denied' | 'locked';
  /** When the key opens if nobody acts, if that is known. */
  available_at?: string;
  /** Why the wait or grace is paused. `available_at` moves later meanwhile. */
  delayed?: 'owner_not_told' | 'address_down';
  /** When the denial ends, and a new request is possible. */
  retry_at?: string;
  /** Left out if the key is open until a check-in. */
  open_until?: string;
  request?: RequestView;
  silence?: { stage: 'active' | 'reminded' | 'overdue' | 'open'; checkin_due: string; paused_until?: string };
}

interface RequestView {
  id: string;
  source: string;
  time: string;
  /** The holder's own words. They are not verified. */
  reason?: string;
  /** Those whose approvals count for the rule that lacks the fewest, and how many that rule needs. */
  approvals: string[];
  approvals_needed?: number;
  /** The approvers who can approve now, for the first time or again. */
  can_approve?: string[];
}

export const DELAYS = {
  owner_not_told: 'the owner has not been reached yet',
  address_down: 'the public address does not work',
};

/** A notice that has been on its way for less than this is not shown as a delay. */
const USUAL_DELIVERY_TIME = 2 * SECOND;

/** The time that is so many milliseconds from now, rounded up to a second. */
function timeIn(milliseconds: number, now: Moment): string {
  return formatTime(Math.ceil((now.wall + milliseconds) / SECOND) * SECOND);
}

function stateOf(lock: Lock, policy: Policy, now: Moment): LockView['state'] {
  if (lock.open) return 'open';
  if (rules.isDenied(lock, now)) return 'denied';
  return lock.request?.at && rules.rulesOf(policy).some(rules.needsRequest) ? 'waiting' : 'locked';
}

function delayOf(lock: Lock, policy: Policy, now: Moment, addressDown: boolean): LockView['delayed'] {
  const { at, heard } = lock.request ?? {};
  const ownerNotTold = at && heard === null && now.run - at.run > USUAL_DELIVERY_TIME;
  if (!ownerNotTold && !addressDown) return undefined;
  // A pause has a limit, so ask the rules whether the opening comes any nearer as things are.
  const shortly = { ...now, run: now.run + 1, outage: (now.outage ?? 0) + (addressDown ? 1 : 0) };
  const comesNearerBy = rules.opensIn(lock, policy, now) - rules.opensIn(lock, policy, shortly);
  if (Math.round(comesNearerBy) > 0) return undefined;
  return addressDown ? 'address_down' : 'owner_not_told';
}

function viewApprovals(
  request: UnlockRequest,
  policy: Policy,
  now: Moment,
): Pick<RequestView, 'approvals' | 'approvals_needed'> {
  const progress = rules.rulesOf(policy).flatMap((rule) => {
    if (!rule.approvals) return [];
    const names = approversFor(rule, request, now);
    return { names, needed: rule.approvals, missing: Math.max(rule.approvals - names.length, 0) };
  });
  const [nearest] = progress.sort((a, b) => a.missing - b.missing || a.needed - b.needed);
  return { approvals: nearest?.names ?? [], approvals_needed: nearest?.needed };
}

function viewRequest({ request, open }: Lock, policy: Policy, now: Moment): RequestView | undefined {
  if (!request?.at) return undefined;
  const { id, source, at, reason } = request;
  const view: RequestView = { id, source, time: formatTime(at.wall), reason, ...viewApprovals(request, policy, now) };
  if (view.approvals_needed && !open) {
    view.can_approve = [...policy.approvers.keys()].filter((name) =>
      canApprove(name, rules.rulesOf(policy), request, now),
    );
  }
  return view;
}

function viewSilence(lock: Lock, policy: Policy, now: Moment): LockView['silence'] {
  const { silence } = lock;
  if (!silence) return undefined;
  let stage: NonNullable<LockView['silence']>['stage'] = 'active';
  if (lock.opening?.silent || rules.isOpenBySilence(lock, policy, now)) stage = 'open';
  else if (Object.keys(silence.warnings).length > 0) stage = 'overdue';
  else if (silence.reminded) stage = 'reminded';
  const checkInLeft = Math.min(...rules.rulesOf(policy).map((rule) => rules.checkInLeft(rule, silence, now)));
  const pauseLeft = silence.since - now.run;
  return {
    stage,
    checkin_due: timeIn(checkInLeft, now),
    paused_until: pauseLeft > 0 ? timeIn(pauseLeft, now) : undefined,
  };
}

/** `lock` must have had a tick at `now`, under this policy. */
export function viewLock(lock: Lock, policy: Policy, now: Moment, addressDown = false): LockView {
  const view: LockView = { state: stateOf(lock, policy, now) };
  const opensIn = rules.opensIn(lock, policy, now);
  if (view.state === 'denied') {
    view.retry_at = timeIn(rules.denialLeft(lock, now), now);
  } else if (lock.opening && !rules.isOpenBySilence(lock, policy, now)) {
    view.open_until = timeIn(rules.openingLeft(lock.opening, now), now);
  } else if (!lock.open && opensIn < Infinity) {
    view.available_at = timeIn(opensIn, now);
    view.delayed = delayOf(lock, policy, now, addressDown);
  }
  return { ...view, request: viewRequest(lock, policy, now), silence: viewSilence(lock, policy, now) };
}
