// A lock's next state, as a pure function of its state, an event and the time.

import type { Rule } from '../config/schema.ts';
import { loginOf } from '../keys/key-identity.ts';
import type { Lock, Moment } from '../store/values.ts';
import { DAY } from '../util/time.ts';
import type { Policy } from './rules.ts';
import * as rules from './rules.ts';

export type Event =
  /** Time has passed. Only this event and a grant can open a lock. */
  | { type: 'tick' }
  | { type: 'ask'; id: string; source: string; token: string }
  /** The alert of request `id` was, or was not, confirmed by every backend. `unheard`: none is the owner's. */
  | { type: 'announced'; id: string; confirmed: boolean; unheard?: boolean }
  /** One of the owner's backends confirmed a notice of request `id`. */
  | { type: 'heard'; id: string }
  | { type: 'approve'; name: string }
  /** With `id`, from a deny link: it touches that request and nothing else. */
  | { type: 'deny'; id?: string }
  | { type: 'grant' }
  /** A plain check-in leaves a pause alone. `pause` sets its length; 0 ends it. */
  | { type: 'checkin'; pause?: number }
  /** An owner's backend confirmed the warning of the silence that began at `since`. */
  | { type: 'warned'; warning: string; since: number }
  | { type: 'restored' };

export type News =
  | { event: 'request_opened' | 'request_lapsed' | 'denied' | 'granted' | 'opened' | 'closed' | 'grace_started' }
  | { event: 'login_changed' }
  | { event: 'approved' | 'approval_ended'; approver: string }
  | { event: 'wait_halfway' | 'wait_ending' | 'checkin_due'; left: number }
  | { event: 'checkin_overdue'; warning: string; left: number };

export function step(before: Lock, event: Event, policy: Policy, now: Moment): { lock: Lock; news: News[] } {
  const lock = structuredClone(before);
  const news: News[] = [];
  followLogins(lock, policy, now, news);
  expire(lock, policy, now, news);
  act(lock, event, policy, now, news);
  if (event.type === 'tick') advance(lock, policy, now, news);
  const bySilence = (policy.unlock ?? []).some(
    (rule) => !rules.needsRequest(rule) && rules.timeLeft(rule, lock, policy, now) <= 0,
  );
  const mayOpen = before.open || event.type === 'tick';
  lock.open = lock.opening !== undefined || (bySilence && mayOpen && !rules.isDenied(lock, now));
  if (lock.open && !lock.opening) lock.request = undefined;
  if (lock.open !== before.open) news.push({ event: lock.open ? 'opened' : 'closed' });
  return { lock, news };
}

function shut(lock: Lock): void {
  lock.opening = undefined;
  lock.request = undefined;
}

function checkIn(lock: Lock, now: Moment, pause?: number): void {
  if (!lock.silence) return;
  const since = pause === undefined ? Math.max(lock.silence.since, now.run) : now.run + pause;
  lock.silence = { since, reminded: false, warnings: {} };
  if (lock.opening?.silent) shut(lock);
}

function approverLogin(name: string, { approvers }: Policy): string | undefined {
  const approver = approvers.get(name);
  return approver && loginOf({ username: name, password_hash: approver.password_hash });
}

/** What was gained with a login ends with it. Denials and pauses stay. */
function followLogins(lock: Lock, policy: Policy, now: Moment, news: News[]): void {
  const login = loginOf(policy);
  if ((lock.login ?? login) !== login && (lock.open || lock.request)) {
    shut(lock);
    // To open by silence again, it needs a new warning and its grace.
    if (lock.open && lock.silence) lock.silence.warnings = {};
    news.push({ event: 'login_changed' });
  }
  lock.login = login;

  const { request } = lock;
  if (!request) return;
  for (const approval of request.approvals) approval.login ??= approverLogin(approval.name, policy);
  const ended = request.approvals.filter(({ name, login }) => login !== approverLogin(name, policy));
  if (ended.length === 0) return;
  request.approvals = request.approvals.filter((approval) => !ended.includes(approval));
  for (const { name } of ended) news.push({ event: 'approval_ended', approver: name });
  if (holdingRules(lock, policy, now).length === 0) lock.opening = undefined;
}

/** The rules by which the request opens the key now. */
function holdingRules(lock: Lock, policy: Policy, now: Moment): Rule[] {
  return (policy.unlock ?? []).filter(
    (rule) => rules.needsRequest(rule) && rules.timeLeft(rule, lock, policy, now) <= 0,
  );
}

function expire(lock: Lock, policy: Policy, now: Moment, news: News[]): void {
  if (!policy.unlock?.some((rule) => rule.silence)) {
    checkIn(lock, now);
    lock.silence = undefined;
  } else lock.silence ??= { since: Math.max(now.run, policy.pausedUntil ?? 0), reminded: false, warnings: {} };

  if (lock.opening && rules.age(lock.opening.at, now) >= lock.opening.lasts) shut(lock);
  if (lock.request && !lock.opening && rules.hasLapsed(lock.request, policy, now)) {
    lock.request = undefined;
    news.push({ event: 'request_lapsed' });
  }
}

function act(lock: Lock, event: Event, policy: Policy, now: Moment, news: News[]): void {
  const { request, silence } = lock;
  switch (event.type) {
    case 'ask': {
      if (lock.open || request?.at || rules.isDenied(lock, now)) return;
      const { id, source, token } = event;
      // The old link must not say "already denied" while a new request runs.
      lock.deniedToken = undefined;
      lock.request = { id, source, token, waits: rules.waitsOf(policy.unlock ?? []), approvals: [], reminded: 0 };
      return;
    }
    case 'announced':
      if (request?.id !== event.id || request.at) return;
      lock.request = event.confirmed ? { ...request, at: now, heard: event.unheard ? null : undefined } : undefined;
      if (event.confirmed) news.push({ event: 'request_opened' });
      return;
    case 'heard':
      if (request?.id === event.id && request.heard === null) request.heard = now;
      return;
    case 'approve': {
      if (!request?.at || lock.opening || !policy.approvers.has(event.name)) return;
      const window = Math.min(...(policy.unlock ?? []).map((rule) => (rule.approvals ? rule.within : Infinity)));
      if (request.approvals.some(({ name, at }) => name === event.name && rules.age(at, now) <= window)) return;
      request.approvals = [
        ...request.approvals.filter(({ name }) => name !== event.name),
        { name: event.name, at: now, login: approverLogin(event.name, policy) },
      ];
      news.push({ event: 'approved', approver: event.name });
      return;
    }
    case 'deny':
      if (event.id !== undefined && request?.id !== event.id) return;
      shut(lock);
      lock.deniedUntil = now.run + policy.deny_for;
      if (request) lock.deniedToken = request.token;
      // The owner is evidently there. A link proves no such thing.
      if (event.id === undefined) checkIn(lock, now);
      news.push({ event: 'denied' });
      return;
    case 'grant':
      shut(lock);
      lock.deniedUntil = undefined;
      lock.deniedToken = undefined;
      lock.opening = { at: now, lasts: policy.open_for, silent: false };
      news.push({ event: 'granted' });
      return;
    case 'checkin':
      checkIn(lock, now, event.pause);
      return;
    case 'warned':
      if (silence?.since !== event.since || silence.warnings[event.warning] !== null) return;
      silence.warnings[event.warning] = now.run;
      silence.outages = { ...silence.outages, [event.warning]: now.outage };
      news.push({ event: 'grace_started' });
      return;
    case 'restored':
      shut(lock);
      checkIn(lock, now);
  }
}

/** Openings, reminders and warnings that have fallen due. */
function advance(lock: Lock, policy: Policy, now: Moment, news: News[]): void {
  const { request, silence } = lock;
  const all = policy.unlock ?? [];
  if (request?.at && !lock.opening) {
    const holding = holdingRules(lock, policy, now);
    const left = Math.min(...all.map((rule) => (rule.wait ? rules.waitLeft(rule, request, now) : Infinity)));
    const wait = left + now.run - request.at.run;
    const due = left <= Math.min(wait / 10, DAY) ? 2 : left <= wait / 2 ? 1 : 0;
    if (holding.length > 0) {
      lock.opening = { at: now, lasts: policy.open_for, silent: holding.every((rule) => rule.silence) };
    } else if (left < Infinity && due > request.reminded) {
      request.reminded = due;
      news.push({ event: due === 2 ? 'wait_ending' : 'wait_halfway', left });
    }
  }
  for (const rule of all) {
    if (!silence || !rule.silence) continue;
    const left = silence.since + rule.silence - now.run;
    const warning = rules.warningName(rule);
    if (left <= 0 && !(warning in silence.warnings)) {
      silence.warnings[warning] = null;
      silence.reminded = true;
      news.push({ event: 'checkin_overdue', warning, left: rule.grace });
    } else if (left <= rule.silence / 4 && !silence.reminded) {
      silence.reminded = true;
      news.push({ event: 'checkin_due', left });
    }
  }
}
