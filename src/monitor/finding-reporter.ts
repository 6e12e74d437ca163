// Follows findings from one self-check to the next, logs what has changed, and sends the owner what is due.
import { isDeepStrictEqual } from 'node:util';
import type { Context } from '../config/context.ts';
import type { Message } from '../store/values.ts';
import { DAY } from '../util/time.ts';
import { incidentMessage, warningMessage } from './finding-messages.ts';
import {
  describeProblem,
  errorsIn,
  type Finding,
  type OneTimeWarning,
  type Subject,
  subjectName,
  toProblem,
  type WarningFinding,
} from './findings.ts';
import { advanceIncidents, hasPassed, markSent, pendingUpdate } from './incidents.ts';
import type { OwnerNotifier, Recipients } from './owner-notifier.ts';

/** A message that is due, and what to store once these backends have confirmed it. */
interface DueMessage extends Recipients {
  message: Message;
  onConfirmed(backends: string[]): void;
}

function idOf(finding: Finding): string {
  return finding.severity === 'error' ? subjectName(finding.subject) : (finding.id ?? finding.text);
}

export class FindingReporter {
  /** Those of the last self-check. */
  private findings: Finding[] = [];

  constructor(
    private readonly context: Context,
    private readonly ownerNotifier: OwnerNotifier,
  ) {}

  /** Queues a warning for the next `send`. A later one with the same id replaces one that is still unsent. */
  addOnce({ id, title, message, ownerFirst }: OneTimeWarning): void {
    this.context.store.bestEffort('advisory').set(id, { title, message, personal: ownerFirst });
  }

  /** Whether the last self-check found an error: any, or one about this subject. */
  hasError(subject?: Subject): boolean {
    return errorsIn(this.findings).some((error) => !subject || isDeepStrictEqual(error.subject, subject));
  }

  /** Whether these would open or close an incident, or start or end a warning. */
  differsFrom(findings: Finding[]): boolean {
    const sentIds = (list: Finding[]): string[] => list.filter(({ severity }) => severity !== 'info').map(idOf);
    return !isDeepStrictEqual(sentIds(findings), sentIds(this.findings));
  }

  /** Takes the findings of a self-check. Log lines are not forwarded, since `send` tells the owner. */
  update(findings: Finding[]): void {
    const known = new Set(this.findings.map(idOf));
    this.findings = findings;
    this.updateIncidents();
    this.updateWarnings();
    for (const finding of findings) {
      const isNewWarning = finding.severity !== 'error' && !known.has(idOf(finding));
      if (isNewWarning) this.context.log.warn({ forward: false }, finding.text);
    }
  }

  /** Returns true if nothing is left to follow up: every message was confirmed, and every incident is closed. */
  async send(stop: AbortSignal): Promise<boolean> {
    let allConfirmed = true;
    for (const due of [this.dueIncidents(), this.dueWarnings(false), this.dueWarnings(true)]) {
      if (!due) continue;
      const confirmed = await this.ownerNotifier.send(due.message, due, stop);
      if (confirmed.length > 0) due.onConfirmed(confirmed);
      else allConfirmed = false;
    }
    const incidents = this.context.store.bestEffort('watch').get('incidents') ?? [];
    return allConfirmed && incidents.every(({ state }) => state === 'closed');
  }

  private warnings(): WarningFinding[] {
    return this.findings.filter((finding) => finding.severity === 'warning');
  }

  private updateIncidents(): void {
    const { store, clock, config, log } = this.context;
    const before = store.bestEffort('watch').get('incidents') ?? [];
    const problems = errorsIn(this.findings).map(toProblem);
    const after = advanceIncidents(before, problems, clock.wall(), config().monitor.recover_after);
    if (JSON.stringify(after) !== JSON.stringify(before)) store.bestEffort('watch').set('incidents', after);
    for (const incident of after) {
      const { id, state, subject, blocks } = incident;
      if (state === before.find((old) => old.id === id)?.state) continue;
      const fields = { incident: id, state, blocks, forward: false };
      if (state === 'open') log.error(fields, `Incident: ${describeProblem(incident)}`);
      else log.info(fields, `Incident ${state}: ${subject}`);
    }
  }

  /** Notes when each warning began, and forgets those that have ended. */
  private updateWarnings(): void {
    const watch = this.context.store.bestEffort('watch');
    const now = this.context.clock.wall();
    const before = watch.get('advisories') ?? [];
    // A warning with reminders is remembered for a day after it was sent, so one that comes and goes is not repeated.
    const after = new Map(before.filter(([, { told, repeats }]) => repeats && !hasPassed(DAY, told ?? 0, now)));
    for (const { id } of this.warnings()) after.set(id, new Map(before).get(id) ?? { since: now });
    if (!isDeepStrictEqual(after, new Map(before))) watch.set('advisories', [...after]);
  }

  private dueIncidents(): DueMessage | undefined {
    const { store, clock } = this.context;
    const incidents = store.bestEffort('watch').get('incidents') ?? [];
    // The incident of a replaced backend is closed, but its all-clear must wait until the backend does work.
    const replaced = [...(this.context.config().handovers?.keys() ?? [])].map((name) =>
      subjectName({ type: 'backend', name }),
    );
    const updates = incidents.flatMap((incident) => {
      if (replaced.includes(incident.subject)) return [];
      const error = errorsIn(this.findings).find(({ subject }) => subjectName(subject) === incident.subject);
      return pendingUpdate(incident, clock.wall(), error?.remindEvery ?? DAY) ?? [];
    });
    if (updates.length === 0) return undefined;
    return {
      message: incidentMessage(updates, clock.wall()),
      alarmed: updates.flatMap(({ incident, type }) => (type === 'closed' && incident.told?.via) || []),
      onlyAlarmed: updates.length === 1,
      onConfirmed(backends) {
        for (const { incident } of updates) markSent(incident, backends, clock.wall());
        store.bestEffort('watch').set('incidents', incidents);
      },
    };
  }

  private dueWarnings(ownerFirst: boolean): DueMessage | undefined {
    const { store, clock } = this.context;
    const [watch, queue] = [store.bestEffort('watch'), store.bestEffort('advisory')];
    const now = clock.wall();
    const times = new Map(watch.get('advisories'));
    const isDue = ({ id, delay = 0, remindEvery = Infinity }: WarningFinding): boolean => {
      const { since = now, told } = times.get(id) ?? {};
      return told === undefined ? hasPassed(delay, since, now) : hasPassed(remindEvery, told, now);
    };
    const lasting = this.warnings()
      .filter((warning) => (warning.ownerFirst ?? false) === ownerFirst && isDue(warning))
      .map((warning) => ({ ...warning, message: warning.message ?? `${warning.text}.` }));
    const oneTime = [...queue.all()]
      .filter(([, { personal = false }]) => personal === ownerFirst)
      .map(([id, warning]) => ({ id, ...warning }));
    if (lasting.length + oneTime.length === 0) return undefined;
    return {
      message: warningMessage([...oneTime, ...lasting]),
      ownerFirst,
      onConfirmed() {
        // One that was replaced while this message was on its way is still to be sent.
        for (const { id, message } of oneTime) if (queue.get(id)?.message === message) queue.set(id, undefined);
        const latest = new Map(watch.get('advisories'));
        for (const { id, remindEvery } of lasting) {
          latest.set(id, { since: latest.get(id)?.since ?? now, told: now, repeats: remindEvery !== undefined });
        }
        if (lasting.length > 0) watch.set('advisories', [...latest]);
      },
    };
  }
}
