// Sends messages and probes through the backends, each under a deadline.

import type { Backend } from '../config/backends-file.ts';
import type { CommandContext } from '../config/context.ts';
import { ownerPageLink } from '../config/links.ts';
import type { Config } from '../config/load.ts';
import type { Cause, Message, Quota } from '../store/values.ts';
import { messageOf } from '../util/errors.ts';
import { oneLine, scrubber } from '../util/text.ts';
import { makeAlert } from './alert.ts';
import { type Alert, type Confirmation, isLow, type Pending, type Proof, settingsOf, type Tools } from './backend.ts';
import { providerOf } from './backends/index.ts';
import { withoutTokens } from './button.ts';
import { versionFor } from './holder-version.ts';
import { withRetries } from './retry.ts';
import { withIntroduction } from './successor-introduction.ts';
import { HttpClient } from './transport/http.ts';
import { BalanceEmpty, NotConfirmed, Undelivered } from './transport/not-confirmed.ts';

const PROBE_TRIES = 2;
const TRIES_WHILE_STOPPING = 4;
const MAX_UNCONFIRMED = 200;

export interface FailedOutcome {
  ok: false;
  cause: Cause;
  /** One line, without secrets. */
  error: string;
  /** The provider's `Retry-After`, in milliseconds. */
  retryAfter?: number;
  /** The prepaid account is empty. */
  unpaid?: true;
  /** The provider accepted the message, and then reported that it did not arrive. */
  undelivered?: true;
}

export type Outcome<T> = { backend: string; ms: number } & (({ ok: true } & T) | FailedOutcome);
/** `settings` is the hash of the backend's settings at the time, from `settingsOf`. `drill` marks a test alert. */
export type Delivery = Outcome<Confirmation> & { settings?: string; drill?: true };

interface Job<T> {
  attempt(backend: Backend, tools: Tools): Promise<T>;
  /** Default: as many as fit before the deadline. */
  maxTries?: number;
  /** Brings the deadline forward. */
  stop?: AbortSignal;
  progress?: Tools['progress'];
}

export class Notifier {
  private readonly clients = new Map<string | undefined, HttpClient>();
  private readonly quotas = new Map<string, Quota>();
  private readonly sending = new Map<Promise<unknown>, { name: string; urgent?: boolean; tag?: string }>();
  /** The progress of alerts that failed halfway, oldest first. A notice is sent again under the same id. */
  private readonly unconfirmed = new Map<string, Tools['progress']>();
  private stopping = false;
  /** Called when every backend has answered a message. The daemon's LateFailureWatcher sets it. */
  onSent?: (deliveries: Delivery[], messageId: string) => void;

  /** `onDelivery` is called with each outcome as it arrives. It must not write to disk, since a release may be waiting. */
  constructor(
    private readonly context: CommandContext,
    private readonly onDelivery?: (delivery: Delivery) => void,
    private readonly providerFor = providerOf,
  ) {}

  /** Sends to all backends in parallel. It returns one outcome for each name, in the same order, and never rejects. */
  async send(names: string[], draft: Message, config: Config = this.context.config()): Promise<Delivery[]> {
    const alert = makeAlert({ ...draft, link: draft.link ?? ownerPageLink(config) }, this.context.clock.wall());
    const alertFor = (name: string): Alert => {
      const version = versionFor(name, draft, config);
      const worded = version === draft ? alert : makeAlert({ ...version, id: alert.id }, this.context.clock.wall());
      return { ...worded, message: withIntroduction(version, name, config) };
    };
    const sends = names.map((name) => this.track(this.deliver(name, alertFor(name), config), name, alert));
    const deliveries = await Promise.all(sends);
    this.onSent?.(deliveries, alert.id);
    return deliveries;
  }

  /** Stops the alerts with this tag that repeat until somebody answers. It never rejects, since they also expire. */
  async cancel(names: string[], tag: string): Promise<void> {
    const config = this.context.config();
    const attempt = async (backend: Backend, tools: Tools): Promise<object> => {
      await this.providerFor(backend).cancel?.(tag, tools);
      return {};
    };
    const cancelAt = async (name: string): Promise<void> => {
      // An alert that is still on its way would start to repeat afterwards.
      for (const [sent, about] of [...this.sending]) if (about.name === name && about.tag === tag) await sent;
      await this.run(name, config, { attempt });
    };
    await Promise.all(names.map((name) => this.track(cancelAt(name), name)));
  }

  /** Reads the status of messages that were `pending` when they were confirmed. It never rejects. */
  recheck(name: string, ids: string[], stop: AbortSignal): Promise<Outcome<Pending>> {
    const attempt = async (backend: Backend, tools: Tools): Promise<Pending> =>
      (await this.providerFor(backend).recheck?.(ids, tools)) ?? {};
    return this.run(name, this.context.config(), { attempt, maxTries: 1, stop });
  }

  /** Checks a backend without sending a message. It never rejects. `stop` brings the deadline forward. */
  async probe(name: string, stop?: AbortSignal): Promise<Outcome<Proof>> {
    const config = this.context.config();
    const attempt = (backend: Backend, tools: Tools): Promise<Proof> => this.providerFor(backend).probe(tools);
    const outcome = await this.run(name, config, { attempt, maxTries: PROBE_TRIES, stop });
    if (outcome.ok) outcome.warnings = outcome.warnings?.map((warning) => this.clean(warning, name, config));
    return outcome;
  }

  /** Whether the provider last reported so little quota that the rest should be saved for releases. */
  quotaIsLow(name: string): boolean {
    const quota = this.quotas.get(name);
    return quota !== undefined && isLow(quota);
  }

  /** Resolves when no urgent alert is on its way. Routine messages wait for this. */
  async whenIdle(): Promise<void> {
    for (const [sent, { urgent }] of this.sending) if (urgent) await sent;
  }

  /** Limits every message to a few tries from now on, so that the process can end soon. */
  beginStop(): void {
    this.stopping = true;
  }

  /** Waits for the messages on their way, then closes the connections. */
  async close(): Promise<void> {
    this.beginStop();
    for (const sent of this.sending.keys()) await sent;
    await Promise.allSettled([...this.clients.values()].map((client) => client.close()));
  }

  private track<T>(work: Promise<T>, name: string, alert?: Alert): Promise<T> {
    const tracked = work.finally(() => this.sending.delete(tracked));
    this.sending.set(tracked, { name, urgent: alert?.urgent, tag: alert?.tag });
    return tracked;
  }

  private async deliver(name: string, alert: Alert, config: Config): Promise<Delivery> {
    const section = config.backends.get(name);
    const settings = section && settingsOf(section);
    const id = `${name} ${settings} ${alert.id}`;
    const progress = this.unconfirmed.get(id) ?? new Map<string, string>();
    this.unconfirmed.delete(id);
    const delivery: Delivery = { ...(await this.confirm(name, alert, config, progress)), settings, drill: alert.drill };
    if (delivery.ok) delivery.receipt = this.clean(delivery.receipt, name, config);
    else delivery.error = withoutTokens(delivery.error, alert.link);
    if (!delivery.ok && progress.size > 0) this.keepProgress(id, progress);
    this.onDelivery?.(delivery);
    return delivery;
  }

  /** Sends one alert. A drill keeps asking for the final status, and is confirmed if there is none by the deadline. */
  private async confirm(
    name: string,
    alert: Alert,
    config: Config,
    progress: Tools['progress'],
  ): Promise<Outcome<Confirmation>> {
    let accepted: Confirmation | undefined;
    const attempt = async (backend: Backend, tools: Tools): Promise<Confirmation> => {
      const confirmation = await this.providerFor(backend).send(
        { ...alert, title: backend.title ?? alert.title },
        tools,
      );
      if (!alert.drill || !confirmation.pending) return confirmation;
      accepted = confirmation;
      throw new NotConfirmed('timeout', 'there is no final status yet', 0);
    };
    const outcome = await this.run(name, config, { attempt, progress });
    if (outcome.ok || outcome.undelivered || !accepted) return outcome;
    return { ...accepted, backend: name, ms: outcome.ms, ok: true };
  }

  private keepProgress(id: string, progress: Tools['progress']): void {
    this.unconfirmed.set(id, progress);
    const [oldest = id] = this.unconfirmed.keys();
    if (this.unconfirmed.size > MAX_UNCONFIRMED) this.unconfirmed.delete(oldest);
  }

  private async run<T extends object & { quota?: Quota }>(
    name: string,
    config: Config,
    job: Job<T>,
  ): Promise<Outcome<T>> {
    const { attempt, maxTries = Infinity, stop, progress = new Map() } = job;
    const { clock } = this.context;
    const start = clock.mono();
    const elapsed = (): number => Math.round(clock.mono() - start);
    try {
      const backend = config.backends.get(name);
      if (!backend) throw new NotConfirmed('file', 'it is not in the config');
      if (backend.fileError) throw new NotConfirmed('file', backend.fileError);
      const result = await withRetries((signal) => attempt(backend, this.tools(backend, config, signal, progress)), {
        clock,
        timeout: config.notifications.timeout,
        maxTries: () => Math.min(maxTries, this.stopping ? TRIES_WHILE_STOPPING : Infinity),
        stop,
      });
      if (result.quota) this.quotas.set(name, result.quota);
      return { ...result, backend: name, ms: elapsed(), ok: true };
    } catch (error) {
      const { reason: cause, retryAfter } = error instanceof NotConfirmed ? error : new NotConfirmed('server', '');
      return {
        backend: name,
        ms: elapsed(),
        ok: false,
        cause,
        error: this.clean(messageOf(error), name, config),
        retryAfter,
        unpaid: error instanceof BalanceEmpty || undefined,
        undelivered: error instanceof Undelivered || undefined,
      };
    }
  }

  private tools({ name, ca }: Backend, config: Config, signal: AbortSignal, progress: Tools['progress']): Tools {
    const client = this.clients.get(ca) ?? new HttpClient(ca);
    this.clients.set(ca, client);
    const notes = this.context.store.bestEffort('backend');
    const memory: Tools['memory'] = {
      get: (note) => notes.get(name)?.[note],
      set: (note, value) => notes.set(name, { ...notes.get(name), [note]: value }),
    };
    return { http: client.until(signal), signal, ca, publicUrl: config.server.public_url, progress, memory };
  }

  /** Turns a provider's text into one line, and redacts any secrets that it may have echoed. */
  private clean(text: string, name: string, config: Config): string {
    const remembered = Object.values(this.context.store.bestEffort('backend').get(name) ?? {});
    return oneLine(scrubber([...config.secrets, ...remembered.filter((note) => note !== undefined)])(text), 400);
  }
}
