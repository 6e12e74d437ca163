// An incident's life, as pure functions of its state, a check's problems and the time.

import type { Incident, IncidentEvent, Problem } from '../store/values.ts';
import { DAY } from '../util/time.ts';

/** One that comes back within this time of closing is the same incident. */
const SOON = DAY;
const CHRONIC_RETURNS = 3;
const MAX_CLOSED = 50;
const MAX_TIMELINE = 20;

export type News = 'opened' | 'widened' | 'reminder' | 'closed';

export function isChronic({ returns }: Incident): boolean {
  return returns >= CHRONIC_RETURNS;
}

/** Also true when the clock was set back by that much, which would otherwise stall the wait. */
export function hasPassed(span: number, since: number, now: number): boolean {
  return Math.abs(now - since) >= span;
}

function move(incident: Incident, state: Incident['state'], event: IncidentEvent, now: number): void {
  if (state !== incident.state) incident.since = now;
  incident.state = state;
  incident.timeline.push({ at: now, event, cause: state === 'open' ? incident.cause : undefined });
  if (incident.timeline.length > MAX_TIMELINE) incident.timeline.splice(1, 1);
}

/** The incidents after a check, oldest first. */
export function advance(before: Incident[], problems: Problem[], now: number, recoverAfter: number): Incident[] {
  const incidents = structuredClone(before);
  const broken = new Map(problems.map((problem) => [problem.subject, problem]));
  for (const problem of broken.values()) {
    const last = incidents.findLast(({ subject }) => subject === problem.subject);
    if (!last || (last.state === 'closed' && hasPassed(SOON, last.since, now))) {
      // An all-clear that never got out must not follow the new alarm.
      if (last) last.told = { at: now, closed: true, blocks: [], via: [] };
      const id = (incidents.at(-1)?.id ?? 0) + 1;
      const timeline: Incident['timeline'] = [{ at: now, event: 'opened', cause: problem.cause }];
      incidents.push({ ...problem, id, state: 'open', opened: now, since: now, returns: 0, timeline });
      continue;
    }
    const { state, cause } = last;
    Object.assign(last, problem);
    if (state === 'closed') last.returns++;
    if (state !== 'open') move(last, 'open', state === 'closed' ? 'reopened' : 'relapsed', now);
    else if (cause !== problem.cause) move(last, 'open', 'changed', now);
  }
  for (const incident of incidents.filter(({ subject }) => !broken.has(subject))) {
    if (incident.state === 'open') move(incident, 'recovering', 'recovering', now);
    if (incident.state === 'recovering' && hasPassed(recoverAfter, incident.since, now)) {
      move(incident, 'closed', 'closed', now);
    }
  }
  const closed = incidents.filter(({ state }) => state === 'closed');
  const surplus = new Set(closed.slice(0, -MAX_CLOSED).filter((old) => hasPassed(SOON, old.since, now)));
  return incidents.filter((incident) => !surplus.has(incident));
}

/** What the owner has yet to hear. A chronic incident gets its all-clear only once it has stayed away. */
export function newsOf(incident: Incident, now: number): News | undefined {
  const { state, told, blocks, since } = incident;
  if (state === 'closed') {
    return told?.closed || (isChronic(incident) && !hasPassed(SOON, since, now)) ? undefined : 'closed';
  }
  if (state === 'recovering') return undefined;
  if (!told || told.closed) return 'opened';
  if (blocks.some((id) => !told.blocks.includes(id))) return 'widened';
  return hasPassed(DAY, told.at, now) ? 'reminder' : undefined;
}

export function markTold(incident: Incident, via: string[], now: number): void {
  const closed = incident.state === 'closed';
  const blocks = closed ? [] : [...new Set([...(incident.told?.blocks ?? []), ...incident.blocks])];
  incident.told = { at: now, closed, blocks, via };
}
