// The self-check: probe, drill, judge, beat, tell, and wait for the next round.

import type { Context } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import { fileError } from '../keys/file.ts';
import type { Delivery, Notifier } from '../notify/notifier.ts';
import { unlessBroken } from '../store/faults.ts';
import { sweepScratch } from '../store/scratch.ts';
import type { CheckSummary, Incident, Problem } from '../store/values.ts';
import type { StoredLocks } from '../unlock/stored-locks.ts';
import { messageOf } from '../util/errors.ts';
import type { RefusalCode } from '../util/refusal.ts';
import { SECOND } from '../util/time.ts';
import { Advisor } from './advisor.ts';
import { BackendHistory } from './backend-history.ts';
import { BackendProber } from './backend-prober.ts';
import type { DaemonFacts } from './checks/check.ts';
import { databaseProblem, inspectAll } from './checks/index.ts';
import { markSeal } from './checks/key-files.ts';
import { DrillScheduler } from './drill-scheduler.ts';
import { logIncidents, logWarnings, onceADay } from './findings-log.ts';
import { HealthCheck } from './health-check.ts';
import { beat } from './heartbeat.ts';
import { IncidentNotifier, type Item } from './incident-notifier.ts';
import { advance, markTold, newsOf } from './incidents.ts';
import { KeyDigests } from './key-digests.ts';
import { type Findings, fileSubject } from './problems.ts';
import { PublicAddressProber } from './public-address-prober.ts';
import { readStatus, type Status } from './status.ts';

/** From a start, a reload or a fault to the check, and from a delivery to its entry on disk. */
const SHORTLY = SECOND;

type Seen = Pick<Findings, 'problems' | 'warnings' | 'advisories'>;

export class SelfCheck {
  readonly health: HealthCheck;
  readonly publicAddress: PublicAddressProber;
  readonly digests: KeyDigests;
  private readonly advisor: Advisor;
  private readonly daemon: DaemonFacts;
  private proxyWarningLogged = false;
  private readonly history: BackendHistory;
  private readonly prober: BackendProber;
  private readonly drills: DrillScheduler;
  private readonly incidentNotifier: IncidentNotifier;
  private readonly stopping = new AbortController();
  /** Faults of releases, which count in the next check even if it finds them gone. */
  private seen: Problem[] = [];
  private last: Seen = { problems: [], warnings: [], advisories: [] };
  private startedAt = 0;
  private timer?: { due: number; cancel(): void };
  private cancelFlush?: () => void;
  private round = Promise.resolve();
  private queued = false;

  constructor(
    private readonly context: Context,
    notifier: Notifier,
    private readonly locks: StoredLocks,
  ) {
    this.daemon = { started: context.config() };
    this.publicAddress = new PublicAddressProber(context);
    this.digests = new KeyDigests(context);
    this.history = new BackendHistory(context);
    this.prober = new BackendProber(context, notifier, this.history);
    this.drills = new DrillScheduler(context, notifier, this.history);
    this.incidentNotifier = new IncidentNotifier(context, notifier, this.history, this.prober);
    this.health = new HealthCheck(context, notifier, this.history, this.prober, {
      facts: this.daemon,
      refresh: () => this.refresh(),
      onFindings: (found) => this.onFindings(found),
    });
    this.advisor = new Advisor(context, this.incidentNotifier);
  }

  /** At start, and after each reload. */
  start(): void {
    this.startedAt = this.context.clock.wall();
    this.prober.reset();
    unlessBroken(() => this.digests.update());
    sweepScratch(this.context.store.db.dir);
    this.note({ next: this.startedAt + SHORTLY });
    this.schedule(SHORTLY);
  }

  /** Waits for messages on their way, but not for probes or the heartbeat. */
  async stop(): Promise<void> {
    this.stopping.abort();
    this.publicAddress.stop();
    this.prober.reset();
    this.timer?.cancel();
    this.cancelFlush?.();
    await this.round;
    this.history.flush();
    this.note({ next: undefined });
  }

  status(): Status {
    this.history.flush();
    return readStatus(this.context, this.locks, this.daemon);
  }

  /** A release failed. A backend's share in that is known from its delivery. */
  onFault(key: Key, code: RefusalCode): void {
    if (code === 'audit_failed') this.see(databaseProblem(this.context, 'a release could not be recorded'));
    if (code === 'key_unreadable') {
      const error = fileError(key);
      if (error) this.see({ subject: fileSubject(key), cause: 'file', error, blocks: [key.id] });
      else if (key.sealed) markSeal(this.context.store, key, 'shut');
    }
    this.schedule(SHORTLY);
  }

  /** A sealed file that has opened goes with the password hash, whatever was done to that. */
  onOpened(key: Key): void {
    const inForce = this.context.config().keys.get(key.id) === key;
    const doubted = this.last.problems.some(({ subject }) => subject === fileSubject(key));
    if (!key.sealed || !inForce || !doubted) return;
    unlessBroken(() => this.digests.confirmSeal(key));
    markSeal(this.context.store, key, 'opens');
    this.schedule(SHORTLY);
  }

  onWrongCode({ login, source }: { login: string; source: string }): void {
    const message = `Someone at ${source} gave the right password of ${login}, and a wrong or used one-time code. If you cannot account for it, change that password: emergency-access passwd`;
    this.advisor.add(`wrong code of ${login}`, { title: 'Wrong one-time code', message, personal: true });
    this.schedule(SHORTLY);
  }

  /** What a request has shown of the proxy. */
  onProxy(proxyWarning: string | undefined): void {
    if (proxyWarning && !this.proxyWarningLogged) this.context.log.warn(proxyWarning);
    this.proxyWarningLogged ||= proxyWarning !== undefined;
    this.daemon.proxyWarning = proxyWarning;
  }

  /** Looks again soon, as after a command that may have mended something. */
  recheck(): void {
    this.schedule(SHORTLY);
  }

  private async refresh(): Promise<void> {
    await this.publicAddress.probe();
    if (!this.stopping.signal.aborted) unlessBroken(() => this.digests.update());
  }

  private see(problem: Problem): void {
    this.seen = [...this.seen.filter(({ subject }) => subject !== problem.subject), problem];
  }

  /** A check that someone asked for may know more than the last self-check. */
  private onFindings(found: Findings): void {
    const gist = ({ problems, advisories }: Seen): string =>
      [...problems.map(({ subject }) => subject), ...advisories.map(({ topic }) => topic)].join();
    if (gist(found) !== gist(this.last)) this.schedule(SHORTLY);
  }

  onDelivery(delivery: Delivery): void {
    this.history.addDelivery(delivery);
    if (this.stopping.signal.aborted) return;
    this.cancelFlush ??= this.context.clock.after(SHORTLY, () => {
      this.cancelFlush = undefined;
      this.history.flush();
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
    if (signal.aborted) return;
    const [probed] = await Promise.all([this.prober.probeAll({ onRequest: false }), this.refresh()]);
    // After a reload, another round is already on its way.
    if (!probed || signal.aborted) return;
    await this.drills.run(this.startedAt);

    const found = inspectAll(this.context, { backends: this.history.all(), daemon: this.daemon });
    unlessBroken(() => this.locks.running.setOutage(found.outage));
    found.problems.unshift(...this.seen.splice(0));
    const passed = found.problems.length === 0;
    const { interval, failing_interval, recover_after } = config().monitor;
    const notes = store.bestEffort('watch');
    const before = notes.get('incidents') ?? [];
    const now = clock.wall();
    const incidents = advance(before, found.problems, now, recover_after);
    if (JSON.stringify(incidents) !== JSON.stringify(before)) notes.set('incidents', incidents);
    logIncidents(this.context, before, incidents);
    logWarnings(this.context, this.last.warnings, found);
    this.last = found;

    const news = incidents.flatMap((incident): Item[] => {
      const item = newsOf(incident, now);
      return item ? [[incident, item]] : [];
    });
    const [heartbeat, told] = await Promise.all([beat(this.context, passed, signal), this.tell(news, incidents)]);
    const advised = await this.advisor.tell(found.advisories, signal);
    const settled = told && advised && incidents.every(({ state }) => state === 'closed');
    const wait = Math.min(interval, settled ? Infinity : failing_interval, this.drills.untilNext());
    // It is no incident, as the service raises its own alarm. But one that has lost the check raises none.
    if (heartbeat) this.context.log.warn({ forward: onceADay(this.context, 'heartbeat') }, heartbeat);
    this.note({ at: now, passed, next: clock.wall() + wait, heartbeat });
    this.schedule(wait);
  }

  private async tell(news: Item[], incidents: Incident[]): Promise<boolean> {
    if (news.length === 0) return true;
    const via = await this.incidentNotifier.tell(news, this.stopping.signal);
    if (via.length === 0) return false;
    for (const [incident] of news) markTold(incident, via, this.context.clock.wall());
    this.context.store.bestEffort('watch').set('incidents', incidents);
    return true;
  }

  private note(change: CheckSummary): void {
    const notes = this.context.store.bestEffort('watch');
    notes.set('pulse', { ...notes.get('pulse'), ...change });
  }
}
