// What is known of each backend, from its probes and from real messages.

import type { Backend } from '../config/backends-file.ts';
import type { CommandContext } from '../config/context.ts';
import { type Proof, settingsOf } from '../notify/backend.ts';
import type { Delivery, FailedOutcome, Outcome } from '../notify/notifier.ts';
import type { BackendFailure, BackendRecord, CountKind } from '../store/values.ts';
import { shellWord } from '../util/text.ts';
import { DAY, HOUR, SECOND } from '../util/time.ts';

/** The success rates cover this many days. */
const DAYS = 30;

/** How long a provider has asked to be left alone, up to 6 hours. Five seconds are only a pause between tries. */
export function restAsked({ retryAfter = 0 }: FailedOutcome): number {
  return retryAfter > 5 * SECOND ? Math.min(retryAfter, 6 * HOUR) : 0;
}

/** Why the backend would not confirm an alert now, as far as is known. */
export function troubleOf(entry: BackendRecord | undefined): BackendFailure | undefined {
  const { probe, unsent } = entry ?? {};
  return probe?.trouble ?? (unsent && { cause: unsent.cause, error: `its last message failed: ${unsent.error}` });
}

/** Whether a routine message is worth a try: the probe passes, and the provider has not asked for a rest. */
export function isApproachable(entry: BackendRecord | undefined, now: number): boolean {
  const { probe, unsent } = entry ?? {};
  return !probe?.trouble && !(unsent && Math.abs(now - unsent.at) < unsent.rest);
}

/** Whether it has confirmed a real message with the settings that it has now, and if not, the command that settles it. */
export function confirmationOf(
  entry: BackendRecord | undefined,
  backend: Backend,
): { confirmed: boolean; confirm_with?: string } {
  const settings = settingsOf(backend);
  if (entry?.delivered !== undefined && (entry.settings ?? settings) === settings) return { confirmed: true };
  return { confirmed: false, confirm_with: `emergency-access drill --backends ${shellWord(backend.name)}` };
}

function recent(entry: BackendRecord | undefined, kind: CountKind, now: number): BackendRecord['counts'][CountKind] {
  return entry?.counts[kind].filter(([day]) => Math.abs(Math.floor(now / DAY) - day) < DAYS) ?? [];
}

export function countsOf(
  entry: BackendRecord | undefined,
  kind: CountKind,
  now: number,
): { passed: number; failed: number } {
  const sum = (column: 1 | 2): number => recent(entry, kind, now).reduce((all, day) => all + day[column], 0);
  return { passed: sum(1), failed: sum(2) };
}

function count(entry: BackendRecord, kind: CountKind, ok: boolean, now: number): void {
  const days = recent(entry, kind, now);
  const today = days.find(([day]) => day === Math.floor(now / DAY)) ?? [Math.floor(now / DAY), 0, 0];
  today[ok ? 1 : 2]++;
  entry.counts[kind] = [...days.filter((day) => day !== today), today];
}

/** Never throws: while the database is broken, it is kept in memory. */
export class BackendHistory {
  private waiting: [Delivery, number][] = [];
  private copy?: [string, BackendRecord][];

  /** A `scratch` history starts from the stored one, and keeps its changes to itself. */
  constructor(
    private readonly context: CommandContext,
    private readonly options = { scratch: false },
  ) {}

  all(): Map<string, BackendRecord> {
    this.flush();
    return this.stored();
  }

  /** Touches no disk. The next `flush`, reading or change does. */
  addDelivery(delivery: Delivery): void {
    this.waiting.push([delivery, this.context.clock.wall()]);
  }

  flush(): void {
    if (this.waiting.length > 0) this.change(() => {});
  }

  /** `began` is when the probes were started. */
  addProbes(outcomes: Outcome<Proof>[], began: number): void {
    const now = this.context.clock.wall();
    this.change((entryOf) => {
      for (const outcome of outcomes) {
        const entry = entryOf(outcome.backend);
        const { probe, unsent } = entry;
        if (probe && probe.at > began && probe.at <= now) continue; // A later probe was quicker.
        if (!outcome.ok || outcome.proved.length > 0) count(entry, 'probes', outcome.ok, now);
        if (outcome.ok) {
          entry.probe = { at: began, warnings: outcome.warnings };
          entry.proof = { at: began, proved: outcome.proved, unproved: outcome.unproved };
          entry.quota = outcome.quota ?? entry.quota;
          if (unsent && unsent.at <= began) unsent.hidden = true;
        } else {
          entry.probe = { at: began, trouble: { cause: outcome.cause, error: outcome.error } };
          // The probe sees the same fault, so it will also see its end.
          if (unsent?.cause === outcome.cause && !unsent.hidden) entry.unsent = undefined;
        }
      }
    });
  }

  /** One write, which also drops the backends that are out of use, unless a test of one has just passed. */
  change(edit: (entryOf: (name: string) => BackendRecord) => void): void {
    const entries = this.stored();
    const entryOf = (name: string): BackendRecord => {
      const entry = entries.get(name) ?? { counts: { probes: [], messages: [] } };
      entries.set(name, entry);
      return entry;
    };
    for (const [delivery, at] of this.waiting.splice(0)) {
      const entry = entryOf(delivery.backend);
      count(entry, 'messages', delivery.ok, at);
      if (delivery.ok)
        Object.assign(entry, {
          delivered: at,
          settings: delivery.settings,
          unsent: undefined,
          quota: delivery.quota ?? entry.quota,
        });
      else if (entry.unsent || entry.probe?.trouble?.cause !== delivery.cause) {
        const { cause, error } = delivery;
        entry.unsent = { tries: 0, ...entry.unsent, cause, error, at, rest: restAsked(delivery) };
      }
    }
    edit(entryOf);
    const { backends } = this.context.config();
    for (const [name, entry] of entries) {
      const backend = backends.get(name);
      if (backend && !backend.fileError && entry.delivered !== undefined) entry.settings ??= settingsOf(backend);
    }
    const now = this.context.clock.wall();
    const kept = [...entries].filter(
      ([name, { delivered = -Infinity }]) => backends.has(name) || now - delivered < DAYS * DAY,
    );
    if (this.options.scratch) this.copy = kept;
    else this.context.store.bestEffort('watch').set('backends', kept);
  }

  private stored(): Map<string, BackendRecord> {
    return new Map(this.copy ?? this.context.store.bestEffort('watch').get('backends'));
  }
}
