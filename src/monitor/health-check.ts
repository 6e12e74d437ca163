// The check that someone asks for: through the health route, or with the check command.

import type { CommandContext } from '../config/context.ts';
import type { Notifier } from '../notify/notifier.ts';
import type { Cause, Quota } from '../store/values.ts';
import { type BackendHistory, confirmationOf, isApproachable, troubleOf } from './backend-history.ts';
import type { BackendProber } from './backend-prober.ts';
import type { DaemonFacts } from './checks/check.ts';
import { inspectAll } from './checks/index.ts';
import { Host, type HostFacts } from './host-facts.ts';
import { hasPassed } from './incidents.ts';
import { DUMMY_FILE, describeProblem, type Findings } from './problems.ts';

export interface BackendHealth {
  type: string;
  success: boolean;
  /** What the probe showed to work. Empty if the provider has no silent probe. */
  proved: string[];
  /** What only a real message can show. */
  unproved: string[];
  /** It has confirmed a real message with its present settings. */
  confirmed: boolean;
  /** The command that settles it, while it has not. */
  confirm_with?: string;
  quota?: Quota;
  cause?: Cause;
  error?: string;
}

interface Common {
  timestamp: number;
  key_files_status: Record<string, boolean>;
  key_backends_status: Record<string, { backends: string[]; success: boolean; error?: string }>;
  backends: Record<string, BackendHealth>;
  host: HostFacts;
  warnings: string[];
}

interface Passed extends Common {
  status: 'ok';
  health_backends_notified: string[];
  dummy_content_length: number;
  keys_accessible: number;
  emergency_system_ready: true;
}

interface Failed extends Common {
  status: 'error';
  message: 'System components failed';
  details: string[];
  health_notifications: boolean;
  dummy_file_access: boolean;
  emergency_system_ready: false;
}

export type HealthReport = Passed | Failed;

/** What only the running daemon can add to a check. */
export interface DaemonChecks {
  facts: DaemonFacts;
  /** Looks at the public address and the key files. */
  refresh(): Promise<void>;
  onFindings(found: Findings): void;
}

export class HealthCheck {
  private readonly host: Host;
  private running?: Promise<HealthReport>;

  constructor(
    private readonly context: CommandContext,
    private readonly notifier: Notifier,
    private readonly history: BackendHistory,
    private readonly prober: BackendProber,
    private readonly daemon?: DaemonChecks,
  ) {
    this.host = new Host(context, notifier);
  }

  /** Calls that overlap share one check. With `greet`, the health backends get the health message. */
  check({ greet }: { greet: boolean }): Promise<HealthReport> {
    this.running ??= this.run(greet).finally(() => {
      this.running = undefined;
    });
    return this.running;
  }

  private async run(greet: boolean): Promise<HealthReport> {
    const reading = this.host.read();
    const findings = (): Findings =>
      inspectAll(this.context, { backends: this.history.all(), daemon: this.daemon?.facts });
    // A reload cuts the probes short.
    for (let probed = false; !probed; ) {
      [probed] = await Promise.all([this.prober.probeAll({ onRequest: true }), this.daemon?.refresh()]);
    }
    let found = findings();
    const greeting = greet ? await this.greet(found) : undefined;
    if (greeting) found = findings();
    this.daemon?.onFindings(found);
    const { host, warnings } = await reading;
    return this.report({ ...found, warnings: [...found.warnings, ...warnings] }, host, greeting ?? []);
  }

  /** Returns the backends that confirmed, or undefined if no message was due. */
  private async greet({ problems, warnings }: Findings): Promise<string[] | undefined> {
    const { notifier, history, context } = this;
    const { health_backends, health_message, health_message_interval } = context.config().notifications;
    const entries = history.all();
    const now = context.clock.wall();
    const due = health_backends.filter((name) => {
      const entry = entries.get(name);
      const waited = hasPassed(health_message_interval, entry?.greeted ?? -Infinity, now);
      return waited && isApproachable(entry, now) && !notifier.quotaIsLow(name);
    });
    if (due.length === 0) return undefined;
    await notifier.whenIdle();
    const deliveries = await notifier.send(due, {
      title: 'Health check',
      message: [health_message, ...warnings.slice(0, 5).map((warning) => `Warning: ${warning}`)].join('\n'),
      facts: { Result: problems.length === 0 ? 'ready' : 'NOT ready' },
    });
    const confirmed = deliveries.filter(({ ok }) => ok).map(({ backend }) => backend);
    history.change((entryOf) => {
      for (const name of confirmed) entryOf(name).greeted = now;
    });
    return confirmed;
  }

  private report(
    { problems, warnings, readable, dummyLength }: Findings,
    host: HostFacts,
    told: string[],
  ): HealthReport {
    const config = this.context.config();
    const entries = this.history.all();
    const errors = (names: string[]): string[] =>
      names.flatMap((name) => {
        const trouble = troubleOf(entries.get(name));
        return trouble ? `${name}: ${trouble.error}` : [];
      });
    const keys = [...config.keys.values()].map(({ id, backends }) => {
      const blocking = problems.filter(({ subject, blocks }) => subject.startsWith('backend ') && blocks.includes(id));
      const needed = new Set([...backends, ...blocking.map(({ subject }) => subject.replace('backend ', ''))]);
      const error = errors([...needed]).join('; ') || undefined;
      return [id, { backends, success: !error, error }] as const;
    });
    const backends = [...config.backends.values()].map((backend): [string, BackendHealth] => {
      const { name, type } = backend;
      const entry = entries.get(name);
      const trouble = troubleOf(entry);
      const { proved = [], unproved = [] } = (entry?.probe?.trouble ? undefined : entry?.proof) ?? {};
      return [
        name,
        {
          type,
          success: !trouble,
          proved,
          unproved,
          ...confirmationOf(entry, backend),
          quota: entry?.quota,
          ...trouble,
        },
      ];
    });
    const common: Common = {
      timestamp: this.context.clock.wall() / 1000,
      key_files_status: Object.fromEntries(readable),
      key_backends_status: Object.fromEntries(keys),
      backends: Object.fromEntries(backends),
      host,
      warnings,
    };
    if (problems.length === 0) {
      return {
        status: 'ok',
        emergency_system_ready: true,
        health_backends_notified: told,
        dummy_content_length: dummyLength,
        keys_accessible: [...readable.values()].filter(Boolean).length,
        ...common,
      };
    }
    return {
      status: 'error',
      emergency_system_ready: false,
      message: 'System components failed',
      details: problems.map(describeProblem),
      health_notifications: errors(config.notifications.health_backends).length === 0,
      dummy_file_access: !problems.some(({ subject }) => subject === DUMMY_FILE),
      ...common,
    };
  }
}
