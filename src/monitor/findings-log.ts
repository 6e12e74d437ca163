// What a self-check writes to the log: only what has changed since the last one.
import type { Context } from '../config/context.ts';
import { Budget } from '../notify/budget.ts';
import type { Incident } from '../store/values.ts';
import { describeProblem, type Findings } from './problems.ts';

/** For a log line that is forwarded to the health backends. */
export function onceADay(context: Context, topic: string): boolean {
  return new Budget(context, topic, { hour: 1, day: 1 }).spend('warning');
}

export function logIncidents({ log }: Context, before: Incident[], after: Incident[]): void {
  for (const incident of after) {
    const { id, state, subject, blocks } = incident;
    if (state === before.find((old) => old.id === id)?.state) continue;
    const fields = { incident: id, state, blocks, forward: false };
    if (state === 'open') log.error(fields, `Incident: ${describeProblem(incident)}`);
    else log.info(fields, `Incident ${state}: ${subject}`);
  }
}

export function logWarnings(context: Context, before: string[], found: Findings): void {
  // A figure that changes does not make a new warning.
  const gist = (warning: string): string => warning.replace(/ \(?\d+ /g, ' ');
  const known = new Set(before.map(gist));
  for (const warning of found.warnings) {
    const forward = warning === found.lowDisk && onceADay(context, 'disk');
    if (forward || !known.has(gist(warning))) context.log.warn({ forward }, warning);
  }
}
