// The lock's state machine: a pure function of a lock, an input, the key's rules and the time.

import type { Lock, Moment } from '../store/values.ts';
import { approvalsThatCount, canApprove } from './approvals.ts';
import { approverLogin, followConfig } from './config-changes.ts';
import type { LockEvent, LockInput } from './events.ts';
import { remindOfCheckIn, remindOfRequest } from './reminders.ts';
import {
  isDenied,
  isOpenBySilence,
  lapsesIn,
  metRules,
  needsRequest,
  newRequest,
  openingLeft,
  type Policy,
  rulesOf,
} from './rules.ts';
import { checkIn, endRequestAndOpening, requireNewWarnings, type Transition } from './transition.ts';

type Input<Type extends LockInput['type']> = Extract<LockInput, { type: Type }>;

/** Returns the lock after the input, and the events that this caused. `before` is not changed. */
export function step(before: Lock, input: LockInput, policy: Policy, now: Moment): { lock: Lock; events: LockEvent[] } {
  const transition: Transition = { lock: structuredClone(before), events: [], policy, now };
  const { lock, events } = transition;
  followConfig(transition);
  // Before the input, so that it cannot use what has expired. After it, in case it has ended a silence.
  expire(transition);
  applyInput(transition, input);
  expire(transition);

  // Silence opens a key only at a tick, but keeps it open whatever the input is.
  const silenceCounts = before.open || input.type === 'tick';
  lock.open = lock.opening !== undefined || (silenceCounts && isOpenBySilence(lock, policy, now));
  if (lock.open !== before.open) events.push({ event: lock.open ? 'opened' : 'closed' });
  return { lock, events };
}

/** Ends an opening that has lasted for `open_for`, and a request that has lapsed. */
function expire({ lock, events, policy, now }: Transition): void {
  // The request is kept for as long as the key is open, so that its deny link goes on working.
  if (lock.open && isOpenBySilence(lock, policy, now)) return;
  if (lock.opening) {
    if (openingLeft(lock.opening, now) <= 0) endRequestAndOpening(lock);
  } else if (lock.request && lapsesIn(lock.request, policy, now) <= 0) {
    lock.request = undefined;
    events.push({ event: 'request_lapsed' });
  }
}

function applyInput(transition: Transition, input: LockInput): void {
  switch (input.type) {
    case 'tick':
      openIfRequestSucceeds(transition);
      remindOfRequest(transition);
      remindOfCheckIn(transition);
      break;
    case 'ask':
      createRequest(transition, input);
      break;
    case 'announced':
      startOrDropRequest(transition, input);
      break;
    case 'heard':
      noteOwnerTold(transition, input);
      break;
    case 'unheard':
      noteOwnerNotTold(transition, input);
      break;
    case 'approve':
      approve(transition, input);
      break;
    case 'deny':
      deny(transition, input);
      break;
    case 'grant':
      grant(transition);
      break;
    case 'checkin':
      checkIn(transition, input);
      break;
    case 'warned':
      startGrace(transition, input);
      break;
    case 'unwarned':
      cancelGrace(transition, input);
      break;
    case 'restored':
      closeAfterRestore(transition);
  }
}

function openIfRequestSucceeds({ lock, events, policy, now }: Transition): void {
  if (lock.opening || !lock.request || lapsesIn(lock.request, policy, now) <= 0) return;
  const met = metRules(lock, policy, now).filter(needsRequest);
  if (met.length === 0) return;
  lock.opening = { at: now, lasts: policy.open_for, silent: met.every((rule) => rule.silence) };
  if (lock.open) events.push({ event: 'request_met' });
}

function createRequest({ lock, policy, now }: Transition, input: Input<'ask'>): void {
  if (lock.open || lock.request?.at || isDenied(lock, now)) return;
  // The previous deny link must not say "already denied" while a new request is running.
  lock.deniedToken = undefined;
  lock.request = newRequest(input, policy);
}

function startOrDropRequest({ lock, events, now }: Transition, input: Input<'announced'>): void {
  const { id, confirmed, alerted, unheard } = input;
  if (lock.request?.id !== id || lock.request.at) return;
  if (!confirmed) {
    lock.request = undefined;
    return;
  }
  lock.request.at = now;
  if (unheard) lock.request.heard = null;
  events.push({ event: 'request_opened', alerted });
}

function noteOwnerTold({ lock: { request }, now }: Transition, { id }: Input<'heard'>): void {
  if (request?.id === id && request.heard === null) request.heard = now;
}

/** The wait counts as paused since the request began. A key that is open already stays open. */
function noteOwnerNotTold({ lock: { request, opening }, events }: Transition, { id }: Input<'unheard'>): void {
  if (request?.id !== id || !request.at || request.heard === null || opening) return;
  request.heard = null;
  events.push({ event: 'owner_not_told' });
}

function approve({ lock, events, policy, now }: Transition, { name }: Input<'approve'>): void {
  const { request } = lock;
  if (!request?.at || lock.open || !policy.approvers.has(name)) return;
  if (!canApprove(name, rulesOf(policy), request, now)) return;
  const stillCounting = approvalsThatCount(rulesOf(policy), request, now);
  request.approvals = [...stillCounting, { name, at: now, login: approverLogin(name, policy) }];
  events.push({ event: 'approved', approver: name });
}

function deny(transition: Transition, { id, approver }: Input<'deny'>): void {
  const { lock, events, policy, now } = transition;
  const byLink = id !== undefined;
  if (byLink && lock.request?.id !== id) return;
  if (lock.request) lock.deniedToken = lock.request.token;
  endRequestAndOpening(lock);
  lock.deniedUntil = now.run + policy.deny_for;
  // Anybody who reads the alert can press a link, so only the owner's own denial is a check-in.
  if (!byLink) checkIn(transition);
  // With `deny_for: 0s`, the silence would open the key again at once.
  if (isOpenBySilence(lock, policy, now)) requireNewWarnings(lock);
  events.push({ event: 'denied', ...(approver && { approver }) });
}

function grant({ lock, events, policy, now }: Transition): void {
  lock.request = undefined;
  lock.deniedUntil = undefined;
  lock.deniedToken = undefined;
  lock.opening = { at: now, lasts: policy.open_for, silent: false };
  events.push({ event: 'granted' });
}

function closeAfterRestore(transition: Transition): void {
  const { lock, events } = transition;
  if (lock.request?.at) events.push({ event: 'request_lapsed' });
  endRequestAndOpening(lock);
  checkIn(transition);
}

/** Only the first confirmation of a warning counts, and only during the silence that the warning was about. */
function startGrace({ lock: { silence }, events, now }: Transition, { warning, since }: Input<'warned'>): void {
  if (silence?.since !== since || silence.warnings[warning] !== null) return;
  silence.warnings[warning] = now.run;
  silence.outages = { ...silence.outages, [warning]: now.outage };
  events.push({ event: 'grace_started' });
}

/** The grace starts again when the warning is next confirmed. A key that is open already stays open. */
function cancelGrace({ lock: { silence, open }, events }: Transition, { warning, since }: Input<'unwarned'>): void {
  if (open || silence?.since !== since || typeof silence.warnings[warning] !== 'number') return;
  silence.warnings[warning] = null;
  events.push({ event: 'owner_not_told' });
}
