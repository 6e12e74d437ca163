// The self-check: probe, drill, judge, beat, tell, and wait for the next round.
import type { Key } from '../config/schema.ts';
import type { Context } from '../context.ts';
import { messageOf } from '../errors.ts';
import { fileError } from '../keys/file.ts';
import { Budget } from '../notify/budget.ts';
import type { Delivery, Notifier } from '../notify/notifier.ts';
import type { RefusalCode } from '../refusal.ts';
import { SECOND } from '../time.ts';
import { Driller } from './driller.ts';
import { Health } from './health.ts';
import { beat } from './heartbeat.ts';
import { Herald, type Item } from './herald.ts';
import { advance, type Incident, markTold, newsOf } from './incidents.ts';
import { Ledger } from './ledger.ts';
import { Prober } from './prober.ts';
import * as problems from './problems.ts';
import { type Pulse, readStatus, type Status } from './status.ts';

/** From a start, a reload or a fault to the check, and from a delivery to its entry on disk. */
const SHORTLY = SECOND;

export class Monitor {
  readonly health: Health;
  private readonly ledger: Ledger;
  private readonly prober: Prober;
  private readonly driller: Driller;
  private readonly herald: Herald;
  private readonly stopping = new AbortController();
  /** Faults of releases, which count in the next check even if it finds them gone. */
  private seen: problems.Problem[] = [];
  private last: Pick<problems.Findings, 'problems' | 'warnings'> = { problems: [], warnings: [] };
  private startedAt = 0;
  private timer?: { due: number; cancel(): void };
  private cancelFlush?: () => void;
  private round = Promise.resolve();
  private queued = false;

  constructor(
    private readonly context: Context,
    notifier: Notifier,
  ) {
    this.ledger = new Ledger(context);
    this.prober = new Prober(context, notifier, this.ledger);
    this.driller = new Driller(context, notifier, this.ledger);
    this.herald = new Herald(context, notifier, this.ledger, this.prober);
    this.health = new Health(context, notifier, this.ledger, this.prober);
    notifier.listener = (delivery) => this.take(delivery);
    this.health.listener = (found) => {
      const [before, after] = [this.last, found].map((one) => one.problems.map(({ subject }) => subject).join());
      if (before !== after) this.schedule(SHORTLY);
    };
  }

  /** At start, and after each reload. */
  start(): void {
    this.startedAt = this.context.clock.wall();
    this.prober.reset();
    this.note({ next: this.startedAt + SHORTLY });
    this.schedule(SHORTLY);
  }

  /** Waits for messages on their way, but not for probes or the heartbeat. */
  async stop(): Promise<void> {
    this.stopping.abort();
    this.prober.reset();
    this.timer?.cancel();
    this.cancelFlush?.();
    await this.round;
    this.ledger.flush();
    this.note({ next: undefined });
  }

  status(): Status {
    this.ledger.flush();
    return readStatus(this.context);
  }

  /** A release failed. A backend's share in that is known from its delivery. */
  onFault(key: Key, code: RefusalCode): void {
    if (code === 'audit_failed') this.see(problems.databaseProblem(this.context, 'a release could not be recorded'));
    if (code === 'key_unreadable') {
      const error = fileError(key);
      if (error) this.see({ subject: problems.fileSubject(key), cause: 'file', error, blocks: [key.id] });
      else if (key.sealed) {
        const notes = this.context.store.notes<string[]>('watch');
        notes.set('shut seals', [...new Set([...(notes.get('shut seals') ?? []), problems.sealName(key)])].slice(-100));
      }
    }
    this.schedule(SHORTLY);
  }

  private see(problem: problems.Problem): void {
    this.seen = [...this.seen.filter(({ subject }) => subject !== problem.subject), problem];
  }

  private take(delivery: Delivery): void {
    this.ledger.addDelivery(delivery);
    if (this.stopping.signal.aborted) return;
    this.cancelFlush ??= this.context.clock.after(SHORTLY, () => {
      this.cancelFlush = undefined;
      this.ledger.flush();
    });
    if (!delivery.ok && this.last.problems.length === 0) this.schedule(SHORTLY);
  }

  /** Unless one is due sooner. Rounds never overlap, and at most one waits. */
  private schedule(ms: number): void {
    const { clock, log, config } = this.context;
    const due = clock.mono() + ms;
    if (this.stopping.signal.aborted || this.queued || (this.timer && this.timer.due <= due)) return;
    this.timer?.cancel();
    const cancel = clock.after(ms, () => {
      this.timer = undefined;
      this.queued = true;
      this.round = this.round
        .then(() => this.check())
        .catch((error: unknown) => {
          log.error({ err: error }, `The self-check failed unexpectedly: ${messageOf(error)}`);
          this.schedule(config().monitor.interval);
        });
    });
    this.timer = { due, cancel };
  }

  private async check(): Promise<void> {
    const { clock, config, store } = this.context;
    const { signal } = this.stopping;
    this.queued = false;
    // After a reload, another round is already on its way.
    if (signal.aborted || !(await this.prober.probeAll({ onRequest: false }))) return;
    await this.driller.run(this.startedAt);

    const found = problems.inspectAll(this.context, this.ledger.all());
    found.problems.unshift(...this.seen.splice(0));
    const passed = found.problems.length === 0;
    const { interval, failing_interval, recover_after } = config().monitor;
    const notes = store.notes<Incident[]>('watch');
    const before = notes.get('incidents') ?? [];
    const now = clock.wall();
    const incidents = advance(before, found.problems, now, recover_after);
    if (JSON.stringify(incidents) !== JSON.stringify(before)) notes.set('incidents', incidents);
    this.logChanges(before, incidents, found);

    const news = incidents.flatMap((incident): Item[] => {
      const item = newsOf(incident, now);
      return item ? [[incident, item]] : [];
    });
    const [heartbeat, told] = await Promise.all([beat(this.context, passed, signal), this.tell(news, incidents)]);
    const settled = told && incidents.every(({ state }) => state === 'closed');
    const wait = Math.min(interval, settled ? Infinity : failing_interval, this.driller.untilNext());
    // It is no incident, as the service raises its own alarm. But one that has lost the check raises none.
    if (heartbeat) this.context.log.warn({ forward: this.onceADay('heartbeat') }, heartbeat);
    this.note({ at: now, passed, next: clock.wall() + wait, heartbeat });
    this.schedule(wait);
  }

  private async tell(news: Item[], incidents: Incident[]): Promise<boolean> {
    if (news.length === 0) return true;
    const via = await this.herald.tell(news, this.stopping.signal);
    if (via.length === 0) return false;
    for (const [incident] of news) markTold(incident, via, this.context.clock.wall());
    this.context.store.notes<Incident[]>('watch').set('incidents', incidents);
    return true;
  }

  private logChanges(before: Incident[], after: Incident[], found: problems.Findings): void {
    const { log } = this.context;
    for (const incident of after) {
      const { id, state, subject, blocks } = incident;
      if (state === before.find((old) => old.id === id)?.state) continue;
      const fields = { incident: id, state, blocks, forward: false };
      if (state === 'open') log.error(fields, `Incident: ${problems.describeProblem(incident)}`);
      else log.info(fields, `Incident ${state}: ${subject}`);
    }
    // A figure that changes does not make a new warning.
    const gist = (warning: string): string => warning.replace(/ \(?\d+ /g, ' ');
    const known = new Set(this.last.warnings.map(gist));
    for (const warning of found.warnings) {
      const forward = warning === found.lowDisk && this.onceADay('disk');
      if (forward || !known.has(gist(warning))) log.warn({ forward }, warning);
    }
    this.last = found;
  }

  private onceADay(topic: string): boolean {
    return new Budget(this.context, topic, { hour: 1, day: 1 }).spend('warning');
  }

  private note(change: Pulse): void {
    const notes = this.context.store.notes<Pulse>('watch');
    notes.set('pulse', { ...notes.get('pulse'), ...change });
  }
}
