// A lock as people see it. Times are RFC 3339, and assume that the daemon keeps running.

import type { Lock, Moment } from '../store/values.ts';
import { formatTime, SECOND } from '../util/time.ts';
import type { Policy } from './rules.ts';
import * as rules from './rules.ts';

export interface LockView {
  /** `waiting`: a request is open, and a wait or approvals can open the key. */
  state: 'open' | 'waiting' | 'denied' | 'locked';
  /** When it opens if nobody acts, where that is known. */
  available_at?: string;
  /** Why the wait or grace stands still, so that `available_at` moves on. It does so for its own length at most. */
  delayed?: 'owner_not_told' | 'address_down';
  /** When a denial stops holding off a new request. */
  retry_at?: string;
  /** Left out while it is open until a check-in. */
  open_until?: string;
  request?: { id: string; source: string; time: string; approvals: string[]; approvals_needed?: number };
  silence?: { stage: 'active' | 'reminded' | 'overdue' | 'open'; checkin_due: string; paused_until?: string };
}

export const DELAYS = {
  owner_not_told: 'the owner has not been reached yet',
  address_down: 'the public address does not work',
};

/** A notice that has just been sent is no delay worth a word. */
const USUAL_DELIVERY = 2 * SECOND;

function delayOf(lock: Lock, policy: Policy, now: Moment, addressDown: boolean): LockView['delayed'] {
  const { at, heard } = lock.request ?? {};
  const unheard = at && heard === null && now.run - at.run > USUAL_DELIVERY;
  if (!unheard && !addressDown) return undefined;
  const left = (then: Moment): number =>
    Math.min(...(policy.unlock ?? []).map((rule) => rules.timeLeft(rule, lock, policy, then)));
  const shortly = { ...now, run: now.run + 2, outage: (now.outage ?? 0) + (addressDown ? 2 : 0) };
  if (left(now) - left(shortly) > 1) return undefined;
  return addressDown ? 'address_down' : 'owner_not_told';
}

export function viewLock(lock: Lock, policy: Policy, now: Moment, addressDown = false): LockView {
  const { request, opening, silence } = lock;
  const all = policy.unlock ?? [];
  const least = (values: (number | undefined)[]): number => Math.min(...values.map((value) => value ?? Infinity));
  const after = (ms: number): string => formatTime(Math.ceil((now.wall + ms) / 1000) * 1000);
  const denied = rules.isDenied(lock, now);
  const waiting = request?.at && all.some(rules.needsRequest);
  const view: LockView = { state: lock.open ? 'open' : denied ? 'denied' : waiting ? 'waiting' : 'locked' };

  const left = least(all.map((rule) => rules.timeLeft(rule, lock, policy, now)));
  if (lock.open) view.open_until = opening && after(opening.lasts - rules.age(opening.at, now));
  else if (denied) view.retry_at = after((lock.deniedUntil ?? 0) - now.run);
  else if (left < Infinity) {
    view.available_at = after(Math.max(left, 0));
    view.delayed = delayOf(lock, policy, now, addressDown);
  }

  if (request?.at) {
    const needed = least(all.map((rule) => rule.approvals));
    view.request = {
      id: request.id,
      source: request.source,
      time: formatTime(request.at.wall),
      approvals: request.approvals.map(({ name }) => name).filter((name) => policy.approvers.has(name)),
      approvals_needed: needed < Infinity ? needed : undefined,
    };
  }
  const allowed = least(all.map((rule) => rule.silence));
  if (silence && allowed < Infinity) {
    const overdue = Object.keys(silence.warnings).length > 0;
    const open = lock.open && (!opening || opening.silent);
    view.silence = {
      stage: open ? 'open' : overdue ? 'overdue' : silence.reminded ? 'reminded' : 'active',
      checkin_due: after(silence.since + allowed - now.run),
      paused_until: silence.since > now.run ? after(silence.since - now.run) : undefined,
    };
  }
  return view;
}
