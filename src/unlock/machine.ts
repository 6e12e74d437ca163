// The lock's state machine: a pure function of a lock, an input, the key's rules and the time.

import type { Lock, Moment } from '../store/values.ts';
import { approverLogin, followConfig } from './config-changes.ts';
import type { LockEvent, LockInput } from './events.ts';
import { remindOfCheckIn, remindOfRequest } from './reminders.ts';
import { age, hasLapsed, isDenied, metRules, needsRequest, type Policy, rulesOf, waitsOf } from './rules.ts';
import { checkIn, endRequestAndOpening, type Transition } from './transition.ts';

type Input<Type extends LockInput['type']> = Extract<LockInput, { type: Type }>;

/** Returns the lock after the input, and the events that this caused. `before` is not changed. */
export function step(before: Lock, input: LockInput, policy: Policy, now: Moment): { lock: Lock; events: LockEvent[] } {
  const transition: Transition = { lock: structuredClone(before), events: [], policy, now };
  const { lock, events } = transition;
  followConfig(transition);
  expire(transition);
  applyInput(transition, input);

  // Silence opens a key only at a tick, but keeps it open whatever the input is.
  const silenceCounts = before.open || input.type === 'tick';
  lock.open = lock.opening !== undefined || (silenceCounts && isOpenBySilence(transition));
  if (lock.open && !lock.opening) lock.request = undefined;
  if (lock.open !== before.open) events.push({ event: lock.open ? 'opened' : 'closed' });
  return { lock, events };
}

function isOpenBySilence({ lock, policy, now }: Transition): boolean {
  return !isDenied(lock, now) && metRules(lock, policy, now).some((rule) => !needsRequest(rule));
}

/** Ends an opening that has lasted for `open_for`, and a request that has lapsed. */
function expire({ lock, events, policy, now }: Transition): void {
  if (lock.opening && age(lock.opening.at, now) >= lock.opening.lasts) endRequestAndOpening(lock);
  if (lock.request && !lock.opening && hasLapsed(lock.request, policy, now)) {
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
      checkIn(transition, input.pause);
      break;
    case 'warned':
      startGrace(transition, input);
      break;
    case 'restored':
      endRequestAndOpening(transition.lock);
      checkIn(transition);
  }
}

function openIfRequestSucceeds({ lock, policy, now }: Transition): void {
  if (lock.opening) return;
  const met = metRules(lock, policy, now).filter(needsRequest);
  if (met.length === 0) return;
  lock.opening = { at: now, lasts: policy.open_for, silent: met.every((rule) => rule.silence) };
}

function createRequest({ lock, policy, now }: Transition, { id, source, token }: Input<'ask'>): void {
  if (lock.open || lock.request?.at || isDenied(lock, now)) return;
  // The previous deny link must not say "already denied" while a new request is running.
  lock.deniedToken = undefined;
  lock.request = { id, source, token, waits: waitsOf(rulesOf(policy)), approvals: [], reminded: 0 };
}

function startOrDropRequest({ lock, events, now }: Transition, { id, confirmed, unheard }: Input<'announced'>): void {
  if (lock.request?.id !== id || lock.request.at) return;
  if (!confirmed) {
    lock.request = undefined;
    return;
  }
  lock.request.at = now;
  if (unheard) lock.request.heard = null;
  events.push({ event: 'request_opened' });
}

function noteOwnerTold({ lock: { request }, now }: Transition, { id }: Input<'heard'>): void {
  if (request?.id === id && request.heard === null) request.heard = now;
}

function approve({ lock, events, policy, now }: Transition, { name }: Input<'approve'>): void {
  const { request } = lock;
  if (!request?.at || lock.opening || !policy.approvers.has(name)) return;
  const shortestWindow = Math.min(...rulesOf(policy).map((rule) => (rule.approvals ? rule.within : Infinity)));
  const previous = request.approvals.find((approval) => approval.name === name);
  if (previous && age(previous.at, now) <= shortestWindow) return;
  request.approvals = request.approvals.filter((approval) => approval !== previous);
  request.approvals.push({ name, at: now, login: approverLogin(name, policy) });
  events.push({ event: 'approved', approver: name });
}

function deny(transition: Transition, { id }: Input<'deny'>): void {
  const { lock, events, policy, now } = transition;
  const byLink = id !== undefined;
  if (byLink && lock.request?.id !== id) return;
  if (lock.request) lock.deniedToken = lock.request.token;
  endRequestAndOpening(lock);
  lock.deniedUntil = now.run + policy.deny_for;
  // Anybody who reads the alert can press a link, so only the owner's own denial is a check-in.
  if (!byLink) checkIn(transition);
  events.push({ event: 'denied' });
}

function grant({ lock, events, policy, now }: Transition): void {
  lock.request = undefined;
  lock.deniedUntil = undefined;
  lock.deniedToken = undefined;
  lock.opening = { at: now, lasts: policy.open_for, silent: false };
  events.push({ event: 'granted' });
}

/** Only the first confirmation of a warning counts, and only during the silence that the warning was about. */
function startGrace({ lock: { silence }, events, now }: Transition, { warning, since }: Input<'warned'>): void {
  if (silence?.since !== since || silence.warnings[warning] !== null) return;
  silence.warnings[warning] = now.run;
  silence.outages = { ...silence.outages, [warning]: now.outage };
  events.push({ event: 'grace_started' });
}
