// The check that runs on request: through the health route, or with the check command.

import type { CommandContext } from '../config/context.ts';
import type { Notifier } from '../notify/notifier.ts';
import { acceptsRoutineMessages, type BackendHistory } from './backend-history.ts';
import type { BackendProber } from './backend-prober.ts';
import type { DaemonFacts } from './checks/check.ts';
import { type Inspection, inspect, testDatabase } from './checks/index.ts';
import { errorsIn, type Finding, warningTexts } from './findings.ts';
import { type HealthReport, healthReport } from './health-report.ts';
import { HostReader } from './host-facts.ts';
import { hasPassed } from './incidents.ts';
import { type PeerResult, probePeers } from './peer-prober.ts';

const MAX_WARNINGS_IN_MESSAGE = 5;

/** What only the running daemon can add to a check. */
export interface DaemonChecks {
  facts: DaemonFacts;
  /** Probes the public address and the peers, and reads the key files. */
  refresh(): Promise<void>;
  onFindings(findings: Finding[]): void;
}

export class HealthCheck {
  private readonly host: HostReader;
  private running?: Promise<HealthReport>;

  constructor(
    private readonly context: CommandContext,
    private readonly notifier: Notifier,
    private readonly history: BackendHistory,
    private readonly prober: BackendProber,
    private readonly daemon?: DaemonChecks,
  ) {
    this.host = new HostReader(context, notifier);
  }

  /** Calls that overlap share one check. With `sendMessage`, the health backends get the health message. */
  check({ sendMessage }: { sendMessage: boolean }): Promise<HealthReport> {
    this.running ??= this.run(sendMessage).finally(() => {
      this.running = undefined;
    });
    return this.running;
  }

  private async run(sendMessage: boolean): Promise<HealthReport> {
    const readingHost = this.host.read();
    const askingPeers = this.daemon ? undefined : probePeers(this.context);
    // A reload aborts the probes, and they then start again with the new config.
    for (let probed = false; !probed; ) {
      [probed] = await Promise.all([this.prober.probeAll({ onRequest: true }), this.daemon?.refresh()]);
    }
    const { host, findings: hostFindings } = await readingHost;
    const peers = await askingPeers;
    let inspection = this.inspect(peers);
    const notified = sendMessage ? await this.sendHealthMessage(inspection.findings) : undefined;
    // The message may have shown that a backend fails.
    if (notified) inspection = this.inspect(peers);
    this.daemon?.onFindings(inspection.findings);
    return healthReport(this.context, {
      verdicts: inspection.verdicts,
      findings: [...inspection.findings, ...hostFindings],
      records: this.history.all(),
      host,
      notified: notified ?? [],
    });
  }

  private inspect(peers: PeerResult[] | undefined): Inspection {
    const findings = testDatabase(this.context);
    return inspect(this.context, { backends: this.history.all(), daemon: this.daemon?.facts, findings, peers });
  }

  /** Returns the backends that confirmed, or undefined if no message was due. */
  private async sendHealthMessage(findings: Finding[]): Promise<string[] | undefined> {
    const { notifier, history, context } = this;
    const config = context.config();
    // A successor is spared this routine message.
    const { health_backends, health_message, health_message_interval } = (config.asWritten ?? config).notifications;
    const records = history.all();
    const now = context.clock.wall();
    const due = health_backends.filter((name) => {
      const record = records.get(name);
      const waited = hasPassed(health_message_interval, record?.greeted ?? -Infinity, now);
      return waited && acceptsRoutineMessages(record, now) && !notifier.quotaIsLow(name);
    });
    if (due.length === 0) return undefined;
    await notifier.whenIdle();
    const warnings = warningTexts(findings).slice(0, MAX_WARNINGS_IN_MESSAGE);
    const deliveries = await notifier.send(due, {
      title: 'Health check',
      message: [health_message, ...warnings.map((warning) => `Warning: ${warning}`)].join('\n'),
      facts: { Result: errorsIn(findings).length === 0 ? 'ready' : 'NOT ready' },
    });
    const confirmed = deliveries.filter(({ ok }) => ok).map(({ backend }) => backend);
    history.change((recordOf) => {
      for (const name of confirmed) recordOf(name).greeted = now;
    });
    return confirmed;
  }
}
