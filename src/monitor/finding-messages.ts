// The wording of the messages that report findings.
import type { Incident, Message } from '../store/values.ts';
import { formatDuration, formatTime } from '../util/time.ts';
import { CAUSES, describeProblem, type OneTimeWarning } from './findings.ts';
import { type IncidentUpdate, isFlapping } from './incidents.ts';

const MAX_LISTED = 10;
const FACTS = { Details: 'emergency-access status' };
const HEADINGS = { opened: 'Broken', widened: 'Blocks further keys', reminder: 'Still broken' };

function describeImpact({ blocks, cause }: Incident): string {
  if (blocks.length === 0) {
    return cause === 'config' ? 'Keys are released as before until the next start.' : 'It blocks no key.';
  }
  const more = blocks.length > MAX_LISTED ? ` and ${blocks.length - MAX_LISTED} more` : '';
  return `Keys that cannot be released: ${blocks.slice(0, MAX_LISTED).join(', ')}${more}`;
}

function describeUpdate({ incident, type }: IncidentUpdate, now: number): string {
  const { subject, cause, opened, returns } = incident;
  const age = formatDuration(now - opened);
  if (type === 'closed') {
    return `All clear: ${subject} has recovered. The incident (${CAUSES[cause].words}) began at ${formatTime(opened)}, ${age} ago.`;
  }
  const heading = type === 'opened' && returns > 0 ? 'Broken again' : HEADINGS[type];
  const lines = [`${heading}: ${describeProblem(incident)}`, describeImpact(incident), CAUSES[cause].remedy];
  if (type === 'reminder') lines.push(`It began ${age} ago.`);
  if (isFlapping(incident)) {
    lines.push('It is flapping, so you get one reminder a day, and the all-clear once it has worked for a whole day.');
  }
  return lines.join('\n');
}

/** One message for all the updates, with what is broken before what has recovered. */
export function incidentMessage(updates: IncidentUpdate[], now: number): Message {
  const broken = updates.filter(({ type }) => type !== 'closed');
  const recovered = updates.filter(({ type }) => type === 'closed');
  const subjects = (list: IncidentUpdate[]): string => list.map(({ incident }) => incident.subject).join(', ');
  return {
    title: broken.length > 0 ? `Incident: ${subjects(broken)}` : `All clear: ${subjects(recovered)}`,
    message: [...broken, ...recovered].map((update) => describeUpdate(update, now)).join('\n\n'),
    facts: FACTS,
    about: { event: broken.length > 0 ? 'problem' : 'recovered' },
  };
}

export function warningMessage(warnings: OneTimeWarning[]): Message {
  const paragraphs = warnings.slice(0, MAX_LISTED).map(({ message }) => message);
  if (warnings.length > MAX_LISTED) paragraphs.push(`… and ${warnings.length - MAX_LISTED} more.`);
  return {
    title: warnings.map(({ title }) => title).join('; '),
    message: paragraphs.join('\n\n'),
    facts: FACTS,
    about: { event: 'problem' },
  };
}
