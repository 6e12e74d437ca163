// Tells the owner of incidents: all the news of one check in one message, by whichever backend works.

import type { CommandContext } from '../config/context.ts';
import { type Allowance, Budget } from '../notify/budget.ts';
import type { Notifier } from '../notify/notifier.ts';
import type { Incident, Message } from '../store/values.ts';
import { formatDuration, formatTime } from '../util/time.ts';
import { type BackendHistory, troubleOf } from './backend-history.ts';
import type { BackendProber } from './backend-prober.ts';
import { isChronic, type News } from './incidents.ts';
import { CAUSES, describeProblem } from './problems.ts';

/** For all incidents together. News beyond it waits. */
export const INCIDENT_MESSAGES: Allowance = { hour: 12, day: 24 };
/** For tries through backends that are failing or short of quota, when there is no other. */
export const LAST_RESORTS: Allowance = { hour: 1, day: 4 };

export type Item = [Incident, News];

const HEADINGS: Record<News, string> = {
  opened: 'Broken',
  widened: 'Blocks further keys',
  reminder: 'Still broken',
  closed: 'All clear',
};

function paragraph([incident, news]: Item, now: number): string {
  const { subject, cause, blocks, opened, returns } = incident;
  if (news === 'closed') {
    const began = `The incident (${CAUSES[cause].words}) began at ${formatTime(opened)}`;
    return `All clear: ${subject} has recovered. ${began}, ${formatDuration(now - opened)} ago.`;
  }
  const more = blocks.length > 10 ? ` and ${blocks.length - 10} more` : '';
  const unblocked = cause === 'config' ? 'Keys are released as before until the next start.' : 'It blocks no key.';
  return [
    `${news === 'opened' && returns > 0 ? 'Broken again' : HEADINGS[news]}: ${describeProblem(incident)}`,
    blocks.length > 0 ? `Keys that cannot be released: ${blocks.slice(0, 10).join(', ')}${more}` : unblocked,
    CAUSES[cause].remedy,
    news === 'reminder' && `It began ${formatDuration(now - opened)} ago.`,
    isChronic(incident) && 'It is chronic: you get one reminder a day, until it has stayed away for a day.',
  ]
    .filter(Boolean)
    .join('\n');
}

function draftOf(items: Item[], now: number): Message {
  const bad = items.filter(([, news]) => news !== 'closed');
  const ordered = [...bad, ...items.filter((item) => !bad.includes(item))];
  const subjects = (bad.length > 0 ? bad : items).map(([{ subject }]) => subject).join(', ');
  return {
    title: `${bad.length > 0 ? 'Incident' : 'All clear'}: ${subjects}`,
    message: ordered.map((item) => paragraph(item, now)).join('\n\n'),
    facts: { Details: 'emergency-access status' },
  };
}

export class IncidentNotifier {
  private readonly budget: Budget;
  private readonly lastResorts: Budget;

  constructor(
    private readonly context: CommandContext,
    private readonly notifier: Notifier,
    private readonly history: BackendHistory,
    private readonly prober: BackendProber,
  ) {
    this.budget = new Budget(context, 'incidents', INCIDENT_MESSAGES);
    this.lastResorts = new Budget(context, 'last resorts', LAST_RESORTS);
  }

  /** Returns the backends that confirmed. */
  tell(items: Item[], signal: AbortSignal): Promise<string[]> {
    const all = this.audiences();
    // Whoever got the alarm in place of the health backends gets its all-clear, too.
    const alarmed = items.flatMap(([{ told }, news]) => (news === 'closed' && told?.via) || []);
    const standIns = all
      .slice(1)
      .flat()
      .filter((name) => alarmed.includes(name));
    if (standIns.length > 0) all.unshift(items.length > 1 ? [...standIns, ...(all[0] ?? [])] : standIns);
    return this.send(draftOf(items, this.context.clock.wall()), all, signal);
  }

  /** A `personal` one goes to the owner's backends first. True if a backend confirmed it. */
  async advise(draft: Message, personal: boolean, signal: AbortSignal): Promise<boolean> {
    const first = personal ? [this.context.config().owner?.backends ?? []] : [];
    return (await this.send(draft, [...first, ...this.audiences()], signal)).length > 0;
  }

  /** Tries one audience after another until one confirms, or `signal` has aborted. */
  private async send(draft: Message, all: string[][], signal: AbortSignal): Promise<string[]> {
    await this.notifier.whenIdle();
    const entries = this.history.all();
    const works = (name: string): boolean => !troubleOf(entries.get(name)) && !this.notifier.quotaIsLow(name);
    let audiences = all.map((names) => names.filter(works)).filter((names) => names.length > 0);
    if (audiences.length > 0) {
      if (!this.budget.spend('all')) return [];
    } else {
      // A probe can fail where a message would not.
      audiences = all.slice(0, 4).map((names) => names.filter((name) => !this.prober.isResting(name)));
      if (audiences.flat().length === 0 || !this.lastResorts.spend('all')) return [];
    }
    for (const names of audiences) {
      const confirmed = signal.aborted ? [] : (await this.notifier.send(names, draft)).filter(({ ok }) => ok);
      if (confirmed.length > 0) return confirmed.map(({ backend }) => backend);
    }
    return [];
  }

  /** Best first: the health backends, the owner's, then one at a time those of keys, holders and approvers. */
  private audiences(): string[][] {
    const { notifications, owner, keys, backends } = this.context.config();
    const health = notifications.health_backends;
    const owners = owner?.backends.filter((name) => !health.includes(name)) ?? [];
    const others = [...new Set([...[...keys.values()].flatMap((key) => key.backends), ...backends.keys()])];
    // PagerDuty confirms a routine message without showing it to anyone.
    const mute = (name: string): number => Number(backends.get(name)?.type === 'pagerduty');
    const rest = others.filter((name) => !health.includes(name) && !owners.includes(name));
    return [health, owners, ...rest.sort((a, b) => mute(a) - mute(b)).map((name) => [name])];
  }
}
