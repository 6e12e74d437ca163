// Decides when the owner is reminded of a request, and reminded or warned of a missed check-in.

import { DAY } from '../util/time.ts';
import { checkInLeft, rulesOf, waitLeft, waitName, warningName } from './rules.ts';
import type { Transition } from './transition.ts';

/** The values of a request's `reminded`. */
const HALFWAY = 1;
const ENDING = 2;

/** Reminds the owner half-way through the wait, and again when a tenth of it is left, or a day if that is less. */
export function remindOfRequest({ lock, events, policy, now }: Transition): void {
  const { request } = lock;
  if (!request?.at || lock.opening) return;
  const waits = rulesOf(policy)
    .filter((rule) => rule.wait)
    .map((rule) => ({ left: waitLeft(rule, request, now), addedAt: request.addedWaits?.[waitName(rule)]?.at }));
  const [soonest] = waits.sort((a, b) => a.left - b.left);
  if (!soonest || soonest.left <= 0) return;
  const { left, addedAt } = soonest;
  const length = now.run - (addedAt ?? request.at).run + left;

  if (left <= Math.min(length / 10, DAY) && request.reminded < ENDING) {
    request.reminded = ENDING;
    events.push({ event: 'wait_ending', left });
  } else if (left <= length / 2 && request.reminded < HALFWAY) {
    request.reminded = HALFWAY;
    events.push({ event: 'wait_halfway', left });
  }
}

/** Reminds the owner after three quarters of a silence, and warns them once it is over. */
export function remindOfCheckIn({ lock, events, policy, now }: Transition): void {
  const { silence } = lock;
  if (!silence) return;
  for (const rule of rulesOf(policy)) {
    if (!rule.silence) continue;
    const left = checkInLeft(rule, silence, now);
    const warning = warningName(rule);
    if (left <= 0 && !(warning in silence.warnings)) {
      silence.warnings[warning] = null;
      silence.reminded = true;
      events.push({ event: 'checkin_overdue', warning, left: rule.grace });
    } else if (left <= rule.silence / 4 && !silence.reminded) {
      silence.reminded = true;
      events.push({ event: 'checkin_due', left });
    }
  }
}
