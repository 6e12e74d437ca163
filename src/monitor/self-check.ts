// The daemon's periodic self-check. Each round probes the backends and the public address, sends the drills that are
// due, advances the handovers to successors, runs the checks, pings the heartbeat URL and reports the findings.

import { isDeepStrictEqual } from 'node:util';
import type { Context } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import type { Delivery, Notifier } from '../notify/notifier.ts';
import { unlessBroken } from '../store/faults.ts';
import { sweepScratch } from '../store/scratch.ts';
import type { CheckSummary } from '../store/values.ts';
import type { StoredLocks } from '../unlock/stored-locks.ts';
import { messageOf } from '../util/errors.ts';
import type { RefusalCode } from '../util/refusal.ts';
import { DAY, SECOND } from '../util/time.ts';
import { BackendHistory } from './backend-history.ts';
import { BackendProber } from './backend-prober.ts';
import type { DaemonFacts } from './checks/check.ts';
import { untilTokenWarning } from './checks/checkins.ts';
import { databaseError, inspect, testDatabase } from './checks/index.ts';
import { publicAddressIsDown } from './checks/public-address.ts';
import { scanDatabaseFile } from './checks/upkeep.ts';
import { DrillScheduler } from './drill-scheduler.ts';
import { FindingReporter } from './finding-reporter.ts';
import { type ErrorFinding, errorsIn, type OneTimeWarning, subjectName } from './findings.ts';
import { HealthCheck } from './health-check.ts';
import { pingHeartbeat } from './heartbeat.ts';
import { HolderNotifier } from './holder-notifier.ts';
import { KeyDigests } from './key-digests.ts';
import { cachedKeyFile, forgetKeyFiles } from './key-file-cache.ts';
import { OwnerNotifier } from './owner-notifier.ts';
import { probePeers } from './peer-prober.ts';
import { PublicAddressProber } from './public-address-prober.ts';
import { RoundScheduler } from './round-scheduler.ts';
import { knownDatabaseErrors, readStatus, type Status } from './status.ts';
import { SuccessorCheck } from './successor-check.ts';
import { SystemEvents } from './system-events.ts';
import { type KeyVerdict, keyFileError } from './verdict.ts';

/** The delay from a start, a reload or a failure to the next check, and from a delivery to storing its outcome. */
const SHORTLY = SECOND;
/** How often a large key file is read although it has not changed. A small one is read by every check. */
const REREAD_LARGE_FILES = DAY;
/** How often the whole database file is checked for damage, after the first time at the start. */
const SCAN_DATABASE = DAY;

export class SelfCheck {
  readonly health: HealthCheck;
  readonly publicAddress: PublicAddressProber;
  readonly digests: KeyDigests;
  readonly holders: HolderNotifier;
  private readonly daemon: DaemonFacts;
  private readonly history: BackendHistory;
  private readonly prober: BackendProber;
  private readonly drills: DrillScheduler;
  private readonly successors: SuccessorCheck;
  private readonly reporter: FindingReporter;
  private readonly systemEvents: SystemEvents;
  private readonly rounds: RoundScheduler;
  private readonly stopping = new AbortController();
  /** Errors that failed a release, by subject. They count in the next check even if they are gone by then. */
  private readonly releaseErrors = new Map<string, ErrorFinding>();
  /** The keys that `isBlocked` has found blocked since the last check. */
  private readonly blocked = new Set<string>();
  private proxyWarningLogged = false;
  private loadedAt = 0;
  private largeFilesReadAt: number;
  private databaseScannedAt = -Infinity;
  private cancelFlush?: () => void;

  constructor(
    private readonly context: Context,
    notifier: Notifier,
    private readonly locks: StoredLocks,
  ) {
    this.daemon = { started: context.config() };
    this.largeFilesReadAt = context.clock.mono();
    this.rounds = new RoundScheduler(context.clock, () => this.check().catch((error) => this.onUnexpectedError(error)));
    this.publicAddress = new PublicAddressProber(context);
    this.digests = new KeyDigests(context);
    this.history = new BackendHistory(context);
    this.prober = new BackendProber(context, notifier, this.history);
    this.drills = new DrillScheduler(context, notifier, this.history);
    this.successors = new SuccessorCheck(context, notifier, this.history, locks);
    this.reporter = new FindingReporter(context, new OwnerNotifier(context, notifier, this.history, this.prober));
    this.holders = new HolderNotifier(context, notifier, this.history, locks);
    this.systemEvents = new SystemEvents(context, locks, (warning) => this.reporter.addOnce(warning));
    this.health = new HealthCheck(context, notifier, this.history, this.prober, {
      facts: this.daemon,
      refresh: () => this.refresh(),
      // A check on request may find something that the last self-check did not.
      onFindings: (findings) => this.reporter.differsFrom(findings) && this.recheck(),
    });
  }

  /** Called at the start, and after each reload. */
  start(): void {
    this.loadedAt = this.context.clock.wall();
    this.prober.reset();
    unlessBroken(() => this.digests.update());
    unlessBroken(() => this.locks.successions.followConfig());
    sweepScratch(this.context.store.db.dir);
    this.systemEvents.detect();
    this.saveSummary({ next: this.loadedAt + SHORTLY, heartbeat: undefined });
    this.recheck();
  }

  /** Waits for messages that are being sent, but not for probes or the heartbeat. */
  async stop(): Promise<void> {
    this.stopping.abort();
    this.publicAddress.stop();
    this.prober.reset();
    this.cancelFlush?.();
    await this.rounds.stop();
    this.history.flush();
    this.saveSummary({ next: undefined });
  }

  status(): Status {
    this.history.flush();
    return readStatus(this.context, this.locks, this.daemon);
  }

  /** The state of each key, by id. It probes nothing and writes nothing but pending delivery results. */
  verdicts(): Map<string, KeyVerdict> {
    const findings = knownDatabaseErrors(this.context);
    return inspect(this.context, { backends: this.history.all(), daemon: this.daemon, findings }).verdicts;
  }

  /** Cheap enough to call often while the answer is yes, since that answer is kept until the next check. */
  isBlocked({ id }: Key): boolean {
    if (!this.blocked.has(id) && this.verdicts().get(id)?.state === 'blocked') {
      this.blocked.add(id);
      this.recheck();
    }
    return this.blocked.has(id);
  }

  /** Tells the owner of something that happened once. */
  warnOnce(warning: OneTimeWarning): void {
    this.reporter.addOnce(warning);
    this.recheck();
  }

  /** Runs a self-check soon. */
  recheck(): void {
    this.rounds.schedule(SHORTLY);
  }

  /** A release has failed with this code. Failures of backends arrive through `onDelivery`. */
  onFault(key: Key, code: RefusalCode): void {
    let error: ErrorFinding | undefined;
    if (code === 'audit_failed') error = databaseError(this.context, 'a release could not be written to the audit log');
    if (code === 'key_unreadable') {
      forgetKeyFiles('all');
      const file = cachedKeyFile(key);
      if (file.error !== undefined) error = keyFileError(key, 'file', file.error);
      else if (key.sealed) unlessBroken(() => this.digests.recordSeal(key, false));
    }
    if (error) this.releaseErrors.set(subjectName(error.subject), error);
    this.recheck();
  }

  /** A release has opened the key's file. For a sealed key, that ends any error about its password. */
  onOpened(key: Key): void {
    const isActive = this.context.config().keys.get(key.id) === key;
    if (!key.sealed || !isActive || !this.reporter.hasError({ type: 'key file', name: key.id })) return;
    unlessBroken(() => this.digests.recordSeal(key, true));
    this.recheck();
  }

  /** A request has come through the proxy. `proxyWarning` is set if it had no client address. */
  onProxy(proxyWarning: string | undefined): void {
    if (proxyWarning && !this.proxyWarningLogged) this.context.log.warn(proxyWarning);
    this.proxyWarningLogged ||= proxyWarning !== undefined;
    this.daemon.proxyWarning = proxyWarning;
  }

  onDelivery(delivery: Delivery): void {
    this.history.addDelivery(delivery);
    if (this.stopping.signal.aborted) return;
    this.cancelFlush ??= this.context.clock.after(SHORTLY, () => {
      this.cancelFlush = undefined;
      this.history.flush();
    });
    if (!delivery.ok && !this.reporter.hasError()) this.recheck();
  }

  private async refresh(): Promise<void> {
    const { signal } = this.stopping;
    const { peers } = this.context.config().monitor;
    const [answers] = await Promise.all([probePeers(this.context, signal), this.publicAddress.probe()]);
    if (signal.aborted) return;
    if (isDeepStrictEqual(peers, this.context.config().monitor.peers)) this.daemon.peers = answers;
    const now = this.context.clock.mono();
    const rereadAll = now - this.largeFilesReadAt >= REREAD_LARGE_FILES;
    if (rereadAll) this.largeFilesReadAt = now;
    forgetKeyFiles(rereadAll ? 'all' : 'small');
    unlessBroken(() => this.digests.update());
  }

  /** The round does not wait for the scan, which takes seconds for a long audit log. */
  private startDatabaseScan(): void {
    const now = this.context.clock.mono();
    if (now - this.databaseScannedAt < SCAN_DATABASE) return;
    this.databaseScannedAt = now;
    void scanDatabaseFile(this.context, this.stopping.signal).then((changed) => changed && this.recheck());
  }

  private onUnexpectedError(error: unknown): void {
    this.context.log.error({ err: error }, `The self-check failed unexpectedly: ${messageOf(error)}`);
    this.rounds.schedule(this.context.config().monitor.interval);
  }

  private async check(): Promise<void> {
    const { context, reporter } = this;
    const { signal } = this.stopping;
    this.startDatabaseScan();
    const [probed] = await Promise.all([this.prober.probeAll({ onRequest: false }), this.refresh()]);
    // A reload aborts the probes, and schedules another round.
    if (!probed || signal.aborted) return;
    await this.drills.run(this.loadedAt);
    await this.successors.run();

    const now = context.clock.wall();
    // This is taken before the inspection, so that a warning which falls due later in this round is not missed.
    const tokenWarningAt = context.clock.mono() + untilTokenWarning(context);
    const inspection = inspect(context, {
      backends: this.history.all(),
      daemon: this.daemon,
      findings: testDatabase(context),
    });
    const findings = [...this.releaseErrors.values(), ...inspection.findings];
    this.releaseErrors.clear();
    unlessBroken(() => this.locks.running.setOutage(publicAddressIsDown(context)));
    this.systemEvents.detect();
    reporter.update(findings);
    for (const id of this.blocked) if (inspection.verdicts.get(id)?.state !== 'blocked') this.blocked.delete(id);
    await this.holders.run(inspection.verdicts);

    const passed = errorsIn(findings).length === 0;
    const [heartbeat, settled] = await Promise.all([pingHeartbeat(context, passed, signal), reporter.send(signal)]);
    const { interval, failing_interval } = context.config().monitor;
    const wait = Math.min(
      interval,
      settled ? Infinity : failing_interval,
      this.drills.untilNext(),
      Math.max(tokenWarningAt - context.clock.mono(), SHORTLY),
    );
    this.saveSummary({ at: now, passed, next: context.clock.wall() + wait, heartbeat });
    this.rounds.schedule(wait);
  }

  private saveSummary(change: CheckSummary): void {
    const watch = this.context.store.bestEffort('watch');
    watch.set('pulse', { ...watch.get('pulse'), ...change, saved: this.context.clock.wall() });
  }
}
