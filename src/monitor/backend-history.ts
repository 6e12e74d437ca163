// Stores what is known of each backend, from its probes and from real messages.

import type { Backend } from '../config/backends-file.ts';
import type { CommandContext } from '../config/context.ts';
import { type Proof, settingsOf } from '../notify/backend.ts';
import type { Delivery, FailedOutcome, Outcome } from '../notify/notifier.ts';
import type { BackendFailure, BackendRecord, CountKind } from '../store/values.ts';
import { shellWord } from '../util/text.ts';
import { DAY, HOUR, SECOND } from '../util/time.ts';

/** The success rates cover this many days. */
const COUNTED_DAYS = 30;

/** The provider's `Retry-After`, up to 6 hours. Five seconds or less only spaces out the retries of one message. */
export function retryAfterOf({ retryAfter = 0 }: FailedOutcome): number {
  return retryAfter > 5 * SECOND ? Math.min(retryAfter, 6 * HOUR) : 0;
}

/** Why the backend would not confirm an alert now, as far as is known. */
export function failureOf(record: BackendRecord | undefined): BackendFailure | undefined {
  const { probe, unsent } = record ?? {};
  return probe?.trouble ?? (unsent && { cause: unsent.cause, error: `its last message failed: ${unsent.error}` });
}

/** Whether a routine message is worth a try: the probe passes, and no `Retry-After` is running. */
export function acceptsRoutineMessages(record: BackendRecord | undefined, now: number): boolean {
  const { probe, unsent } = record ?? {};
  return !probe?.trouble && !(unsent && Math.abs(now - unsent.at) < unsent.rest);
}

/** Whether it has confirmed a real message with its present settings and, if not, the command that sends one. */
export function confirmationOf(
  record: BackendRecord | undefined,
  backend: Backend,
): { confirmed: boolean; confirm_with?: string } {
  const settings = settingsOf(backend);
  if (record?.delivered !== undefined && (record.settings ?? settings) === settings) return { confirmed: true };
  return { confirmed: false, confirm_with: `emergency-access drill --backends ${shellWord(backend.name)}` };
}

function recent(record: BackendRecord | undefined, kind: CountKind, now: number): BackendRecord['counts'][CountKind] {
  return record?.counts[kind].filter(([day]) => Math.abs(Math.floor(now / DAY) - day) < COUNTED_DAYS) ?? [];
}

export function countsOf(
  record: BackendRecord | undefined,
  kind: CountKind,
  now: number,
): { passed: number; failed: number } {
  const sum = (column: 1 | 2): number => recent(record, kind, now).reduce((all, day) => all + day[column], 0);
  return { passed: sum(1), failed: sum(2) };
}

function count(record: BackendRecord, kind: CountKind, ok: boolean, now: number): void {
  const days = recent(record, kind, now);
  const today = days.find(([day]) => day === Math.floor(now / DAY)) ?? [Math.floor(now / DAY), 0, 0];
  today[ok ? 1 : 2]++;
  record.counts[kind] = [...days.filter((day) => day !== today), today];
}

function noteSuccess(record: BackendRecord, delivery: Delivery & { ok: true }, at: number): void {
  Object.assign(record, { delivered: at, settings: delivery.settings, quota: delivery.quota ?? record.quota });
  // A carrier may drop only the texts that have a link. So only a drill, which has one, shows that this is over.
  if (record.unsent?.undelivered && !delivery.drill) return;
  record.retests = delivery.pending && (record.unsent?.tries ?? record.retests);
  record.unsent = undefined;
}

function noteFailure(record: BackendRecord, failure: FailedOutcome, at: number): void {
  const { cause, error, undelivered = record.unsent?.undelivered } = failure;
  if (!record.unsent && record.probe?.trouble?.cause === cause) return;
  const tries = record.unsent?.tries ?? record.retests ?? 0;
  record.unsent = { ...record.unsent, tries, cause, error, undelivered, at, rest: retryAfterOf(failure) };
}

/** Never throws: while the database is broken, the history is kept in memory. */
export class BackendHistory {
  private unsaved: [Delivery, number][] = [];
  private copy?: [string, BackendRecord][];

  /** A `scratch` history starts from the stored one, but never writes to the database. */
  constructor(
    private readonly context: CommandContext,
    private readonly options = { scratch: false },
  ) {}

  all(): Map<string, BackendRecord> {
    this.flush();
    return this.stored();
  }

  /** Does not write, since a release may be waiting. The next `flush`, `all` or `change` stores it. */
  addDelivery(delivery: Delivery): void {
    this.unsaved.push([delivery, this.context.clock.wall()]);
  }

  flush(): void {
    if (this.unsaved.length > 0) this.change(() => {});
  }

  /** `began` is when the probes were started. */
  addProbes(outcomes: Outcome<Proof>[], began: number): void {
    const now = this.context.clock.wall();
    this.change((recordOf) => {
      for (const outcome of outcomes) {
        const record = recordOf(outcome.backend);
        const { probe, unsent } = record;
        if (probe && probe.at > began && probe.at <= now) continue; // A probe that began later has already finished.
        if (!outcome.ok || outcome.proved.length > 0) count(record, 'probes', outcome.ok, now);
        if (outcome.ok) {
          record.probe = { at: began, warnings: outcome.warnings };
          record.proof = { at: began, proved: outcome.proved, unproved: outcome.unproved };
          record.quota = outcome.quota ?? record.quota;
          if (unsent && unsent.at <= began) unsent.hidden = true;
        } else {
          record.probe = { at: began, trouble: { cause: outcome.cause, error: outcome.error, unpaid: outcome.unpaid } };
          // The probe fails for the same cause as the message did, so a later probe can show that it is fixed.
          if (unsent?.cause === outcome.cause && !unsent.hidden) record.unsent = undefined;
        }
      }
    });
  }

  /** Edits the records in one write. An unused backend's record is dropped 30 days after its last delivery. */
  change(edit: (recordOf: (name: string) => BackendRecord) => void): void {
    const records = this.stored();
    const recordOf = (name: string): BackendRecord => {
      const record = records.get(name) ?? { counts: { probes: [], messages: [] } };
      records.set(name, record);
      return record;
    };
    for (const [delivery, at] of this.unsaved.splice(0)) {
      const record = recordOf(delivery.backend);
      count(record, 'messages', delivery.ok, at);
      if (delivery.ok) noteSuccess(record, delivery, at);
      else noteFailure(record, delivery, at);
    }
    edit(recordOf);
    const { backends } = this.context.config();
    for (const [name, record] of records) {
      const backend = backends.get(name);
      if (backend && !backend.fileError && record.delivered !== undefined) record.settings ??= settingsOf(backend);
    }
    const now = this.context.clock.wall();
    const kept = [...records].filter(
      ([name, { delivered = -Infinity }]) => backends.has(name) || now - delivered < COUNTED_DAYS * DAY,
    );
    if (this.options.scratch) this.copy = kept;
    else this.context.store.bestEffort('watch').set('backends', kept);
  }

  private stored(): Map<string, BackendRecord> {
    return new Map(this.copy ?? this.context.store.bestEffort('watch').get('backends'));
  }
}
