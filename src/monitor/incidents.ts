// An incident follows one broken thing from its first error to the all-clear. These functions are pure.

import type { Incident, IncidentEvent, Problem } from '../store/values.ts';
import { DAY } from '../util/time.ts';

/** An error that comes back within this time of closing reopens the same incident. */
const REOPEN_WINDOW = DAY;
const REOPENINGS_TO_FLAP = 3;
const MAX_CLOSED = 50;
const MAX_TIMELINE = 20;

/** Something about an incident that the owner has yet to hear. `widened`: it now blocks more keys. */
export interface IncidentUpdate {
  incident: Incident;
  type: 'opened' | 'widened' | 'reminder' | 'closed';
}

export function isFlapping({ returns }: Incident): boolean {
  return returns >= REOPENINGS_TO_FLAP;
}

/** Also true when the clock was set back by that much, which would otherwise stall whatever waits for it. */
export function hasPassed(duration: number, since: number, now: number): boolean {
  return Math.abs(now - since) >= duration;
}

function setState(incident: Incident, state: Incident['state'], event: IncidentEvent, now: number): void {
  if (state !== incident.state) incident.since = now;
  incident.state = state;
  incident.timeline.push({ at: now, event, cause: state === 'open' ? incident.cause : undefined });
  if (incident.timeline.length > MAX_TIMELINE) incident.timeline.splice(1, 1);
}

/** Returns the incidents after a check that found these problems, oldest first. */
export function advanceIncidents(
  before: Incident[],
  problems: Problem[],
  now: number,
  recoverAfter: number,
): Incident[] {
  const incidents = structuredClone(before);
  const broken = new Map(problems.map((problem) => [problem.subject, problem]));
  for (const problem of broken.values()) {
    const last = incidents.findLast(({ subject }) => subject === problem.subject);
    if (!last || (last.state === 'closed' && hasPassed(REOPEN_WINDOW, last.since, now))) {
      // If the old incident's all-clear was never sent, drop it: it must not arrive after the new alarm.
      if (last) last.told = { at: now, closed: true, blocks: [], via: [] };
      const id = (incidents.at(-1)?.id ?? 0) + 1;
      const timeline: Incident['timeline'] = [{ at: now, event: 'opened', cause: problem.cause }];
      incidents.push({ ...problem, id, state: 'open', opened: now, since: now, returns: 0, timeline });
      continue;
    }
    const { state, cause } = last;
    Object.assign(last, problem);
    if (state === 'closed') last.returns++;
    if (state !== 'open') setState(last, 'open', state === 'closed' ? 'reopened' : 'relapsed', now);
    else if (cause !== problem.cause) setState(last, 'open', 'changed', now);
  }
  for (const incident of incidents.filter(({ subject }) => !broken.has(subject))) {
    if (incident.state === 'open') setState(incident, 'recovering', 'recovering', now);
    if (incident.state === 'recovering' && hasPassed(recoverAfter, incident.since, now)) {
      setState(incident, 'closed', 'closed', now);
    }
  }
  const closed = incidents.filter(({ state }) => state === 'closed');
  const dropped = closed.slice(0, -MAX_CLOSED).filter(({ since }) => hasPassed(REOPEN_WINDOW, since, now));
  return incidents.filter((incident) => !dropped.includes(incident));
}

/** A flapping incident gets its all-clear only once it can no longer be reopened. */
export function pendingUpdate(incident: Incident, now: number, remindEvery: number): IncidentUpdate | undefined {
  const { state, told, blocks, since } = incident;
  if (state === 'recovering') return undefined;
  if (state === 'closed') {
    const mayFlapAgain = isFlapping(incident) && !hasPassed(REOPEN_WINDOW, since, now);
    return told?.closed || mayFlapAgain ? undefined : { incident, type: 'closed' };
  }
  if (!told || told.closed) return { incident, type: 'opened' };
  if (blocks.some((id) => !told.blocks.includes(id))) return { incident, type: 'widened' };
  return hasPassed(remindEvery, told.at, now) ? { incident, type: 'reminder' } : undefined;
}

/** Notes that the backends in `via` have confirmed a message about the incident as it is now. */
export function markSent(incident: Incident, via: string[], now: number): void {
  const closed = incident.state === 'closed';
  const blocks = closed ? [] : [...new Set([...(incident.told?.blocks ?? []), ...incident.blocks])];
  incident.told = { at: now, closed, blocks, via };
}
