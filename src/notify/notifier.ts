// Deadline and retry for every backend.

import type { Backend } from '../config/backends-file.ts';
import type { CommandContext } from '../config/context.ts';
import { ownerPageLink } from '../config/links.ts';
import type { Config } from '../config/load.ts';
import type { Cause, Message, Quota } from '../store/values.ts';
import { sleep } from '../util/clock.ts';
import { messageOf } from '../util/errors.ts';
import { oneLine, scrubber } from '../util/text.ts';
import { formatDuration } from '../util/time.ts';
import { makeAlert } from './alert.ts';
import { type Alert, type Confirmation, isLow, type Proof, settingsOf, type Tools } from './backend.ts';
import { providerOf } from './backends/index.ts';
import { pauseBefore } from './retry.ts';
import { withIntroduction } from './successor-introduction.ts';
import { HttpClient } from './transport/http.ts';
import { BalanceEmpty, NotConfirmed } from './transport/not-confirmed.ts';
import { quote } from './transport/reply.ts';

const PROBE_TRIES = 2;
const TRIES_WHILE_STOPPING = 4;
const MAX_UNCONFIRMED = 200;

export interface FailedOutcome {
  ok: false;
  cause: Cause;
  /** One line, without secrets. */
  error: string;
  /** How long the provider asked to be left alone, in milliseconds. */
  retryAfter?: number;
  unpaid?: true;
}

export type Outcome<T> = { backend: string; ms: number } & (({ ok: true } & T) | FailedOutcome);
/** `settings` are those that it went with: see `settingsOf`. */
export type Delivery = Outcome<Confirmation> & { settings?: string };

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

  /** `onDelivery` sees the outcome of every message, at once: it must not write to disk before the caller has gone on. */
  constructor(
    private readonly context: CommandContext,
    private readonly onDelivery?: (delivery: Delivery) => void,
    private readonly providerFor = providerOf,
  ) {}

  /** Sends to all at once, under one deadline. One outcome a name, in the same order. Never rejects. */
  send(names: string[], draft: Message, config: Config = this.context.config()): Promise<Delivery[]> {
    const alert = makeAlert({ ...draft, link: draft.link ?? ownerPageLink(config) }, this.context.clock.wall());
    const alertFor = (name: string): Alert => ({ ...alert, message: withIntroduction(draft, name, config) });
    return Promise.all(names.map((name) => this.track(this.deliver(name, alertFor(name), config), name, alert)));
  }

  /** Stops the alerts with this tag that repeat until somebody answers. Never rejects: they end by themselves, too. */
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

  /** Sends no message. Never rejects. `stop` brings its deadline forward. */
  async probe(name: string, stop?: AbortSignal): Promise<Outcome<Proof>> {
    const config = this.context.config();
    const attempt = (backend: Backend, tools: Tools): Promise<Proof> => this.providerFor(backend).probe(tools);
    const outcome = await this.run(name, config, { attempt, maxTries: PROBE_TRIES, stop });
    if (outcome.ok) outcome.warnings = outcome.warnings?.map((warning) => this.clean(warning, name, config));
    return outcome;
  }

  /** True when the provider last said that so little is left that it should be kept for releases. */
  quotaIsLow(name: string): boolean {
    const quota = this.quotas.get(name);
    return quota !== undefined && isLow(quota);
  }

  /** Resolves when no urgent alert is on its way. Routine messages wait for this. */
  async whenIdle(): Promise<void> {
    for (const [sent, { urgent }] of this.sending) if (urgent) await sent;
  }

  /** From now on a message gets a few tries, and not all until its deadline, so that the process can end. */
  beginStop(): void {
    this.stopping = true;
  }

  /** Waits for the messages on their way, then hangs up. */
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
    const attempt = (backend: Backend, tools: Tools): Promise<Confirmation> =>
      this.providerFor(backend).send({ ...alert, title: backend.title ?? alert.title }, tools);
    const delivery: Delivery = { ...(await this.run(name, config, { attempt, progress })), settings };
    if (delivery.ok) delivery.receipt = this.clean(delivery.receipt, name, config);
    else if (progress.size > 0) this.keepProgress(id, progress);
    this.onDelivery?.(delivery);
    return delivery;
  }

  private keepProgress(id: string, progress: Tools['progress']): void {
    this.unconfirmed.set(id, progress);
    const [oldest = id] = this.unconfirmed.keys();
    if (this.unconfirmed.size > MAX_UNCONFIRMED) this.unconfirmed.delete(oldest);
  }

  private async run<T extends { quota?: Quota }>(name: string, config: Config, job: Job<T>): Promise<Outcome<T>> {
    const { attempt, maxTries = Infinity, stop, progress = new Map() } = job;
    const { clock } = this.context;
    const { timeout } = config.notifications;
    const start = clock.mono();
    const elapsed = (): number => Math.round(clock.mono() - start);
    const abort = new AbortController();
    let lastFailure: NotConfirmed | undefined;
    let expire = (): void => {};
    const deadline = new Promise<never>((_, reject) => {
      expire = (): void => {
        const late = `no confirmation within ${formatDuration(timeout)}`;
        reject(new NotConfirmed(lastFailure?.reason ?? 'timeout', late + quote(lastFailure?.message)));
        abort.abort();
      };
    });
    const cancel = clock.after(timeout, expire);
    stop?.addEventListener('abort', expire);
    const persist = async (): Promise<T> => {
      const backend = config.backends.get(name);
      if (!backend || backend.fileError)
        throw new NotConfirmed('file', backend?.fileError ?? 'it is not in the config');
      const tools = this.tools(backend, config, abort.signal, progress);
      for (let tries = 1; ; tries++) {
        try {
          return await attempt(backend, tools);
        } catch (error) {
          if (!(error instanceof NotConfirmed) || error.retryAfter === undefined || abort.signal.aborted) throw error;
          if (tries >= maxTries || (this.stopping && tries >= TRIES_WHILE_STOPPING)) throw error;
          const pause = pauseBefore({ tries, elapsed: elapsed(), left: timeout - elapsed(), asked: error.retryAfter });
          if (pause === undefined) throw error;
          lastFailure = error;
          await sleep(clock, pause);
        }
      }
    };
    try {
      const result = await Promise.race([deadline, persist()]);
      if (result.quota) this.quotas.set(name, result.quota);
      return { ...result, backend: name, ms: elapsed(), ok: true };
    } catch (error) {
      const { reason: cause, retryAfter } = error instanceof NotConfirmed ? error : new NotConfirmed('server', '');
      const text = this.clean(messageOf(error), name, config);
      const unpaid = error instanceof BalanceEmpty || undefined;
      return { backend: name, ms: elapsed(), ok: false, cause, error: text, retryAfter, unpaid };
    } finally {
      cancel();
      stop?.removeEventListener('abort', expire);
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

  /** A provider's words as one line, without the secrets that it may have repeated. */
  private clean(text: string, name: string, config: Config): string {
    const remembered = Object.values(this.context.store.bestEffort('backend').get(name) ?? {});
    return oneLine(scrubber([...config.secrets, ...remembered.filter((note) => note !== undefined)])(text), 400);
  }
}
