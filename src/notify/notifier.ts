// Deadline and retry for every backend.

import type { CommandContext } from '../config/context.ts';
import { ownerPageLink } from '../config/links.ts';
import type { Backend, Config } from '../config/load.ts';
import type { Cause, Draft, Quota } from '../store/values.ts';
import { sleep } from '../util/clock.ts';
import { messageOf } from '../util/errors.ts';
import { oneLine, scrubber } from '../util/text.ts';
import { formatDuration } from '../util/time.ts';
import { makeAlert } from './alert.ts';
import { type Confirmation, isLow, type Proof, settingsOf, type Tools } from './backend.ts';
import { providerOf } from './backends/index.ts';
import { HttpClient } from './transport/http.ts';
import { NotConfirmed } from './transport/not-confirmed.ts';

/** The pauses between tries, unless the provider asks for longer. */
const PAUSES_MS = [250, 1000, 3000];

export interface Fault {
  ok: false;
  cause: Cause;
  /** One line, without secrets. */
  error: string;
  /** How long the provider asked to be left alone, in milliseconds. */
  retryAfter?: number;
}

export type Outcome<T> = { backend: string; ms: number } & (({ ok: true } & T) | Fault);
/** `settings` are those that it went with: see `settingsOf`. */
export type Delivery = Outcome<Confirmation> & { settings?: string };

export class Notifier {
  private readonly clients = new Map<string | undefined, HttpClient>();
  private readonly quotas = new Map<string, Quota>();
  private readonly sending = new Map<Promise<unknown>, { urgent: boolean }>();

  /** `onDelivery` sees the outcome of every message, at once: it must not write to disk before the caller has gone on. */
  constructor(
    private readonly context: CommandContext,
    private readonly onDelivery?: (delivery: Delivery) => void,
    private readonly providerFor = providerOf,
  ) {}

  /** Sends to all at once, under one deadline. One outcome a name, in the same order. Never rejects. */
  send(names: string[], draft: Draft, config: Config = this.context.config()): Promise<Delivery[]> {
    const alert = makeAlert({ ...draft, link: draft.link ?? ownerPageLink(config) }, this.context.clock.wall());
    const all = Promise.all(
      names.map(async (name) => {
        const delivery: Delivery = await this.run(name, config, PAUSES_MS, (backend, tools) =>
          this.providerFor(backend).send({ ...alert, title: backend.title ?? alert.title }, tools),
        );
        if (delivery.ok) delivery.receipt = this.clean(delivery.receipt, name, config);
        const backend = config.backends.get(name);
        delivery.settings = backend && settingsOf(backend);
        this.onDelivery?.(delivery);
        return delivery;
      }),
    ).finally(() => this.sending.delete(all));
    this.sending.set(all, alert);
    return all;
  }

  /** Stops the alerts with this tag that repeat until somebody answers. Never rejects: they end by themselves, too. */
  async cancel(names: string[], tag: string): Promise<void> {
    const config = this.context.config();
    const cancel = async (backend: Backend, tools: Tools): Promise<object> => {
      await this.providerFor(backend).cancel?.(tag, tools);
      return {};
    };
    await Promise.all(names.map((name) => this.run(name, config, PAUSES_MS, cancel)));
  }

  /** Sends no message. Never rejects. `stop` brings its deadline forward. */
  async probe(name: string, stop?: AbortSignal): Promise<Outcome<Proof>> {
    const config = this.context.config();
    const outcome = await this.run(
      name,
      config,
      PAUSES_MS.slice(0, 1),
      (backend, tools) => this.providerFor(backend).probe(tools),
      stop,
    );
    if (outcome.ok) outcome.warnings = outcome.warnings?.map((warning) => this.clean(warning, name, config));
    return outcome;
  }

  /** True when the provider last said that so little is left that it should be kept for releases. */
  quotaIsLow(name: string): boolean {
    const quota = this.quotas.get(name);
    return quota !== undefined && isLow(quota);
  }

  /** Resolves when no urgent alert is on its way. Routine messages wait for this. */
  async calm(): Promise<void> {
    for (const [sent, { urgent }] of this.sending) if (urgent) await sent;
  }

  /** Waits for the messages on their way, then hangs up. */
  async close(): Promise<void> {
    for (const sent of this.sending.keys()) await sent;
    await Promise.allSettled([...this.clients.values()].map((client) => client.close()));
  }

  private async run<T extends { quota?: Quota }>(
    name: string,
    config: Config,
    pauses: number[],
    attempt: (backend: Backend, tools: Tools) => Promise<T>,
    stop?: AbortSignal,
  ): Promise<Outcome<T>> {
    const { clock } = this.context;
    const { timeout } = config.notifications;
    const start = clock.mono();
    const elapsed = (): number => Math.round(clock.mono() - start);
    const abort = new AbortController();
    let expire = (): void => {};
    const deadline = new Promise<never>((_, reject) => {
      expire = (): void => {
        reject(new NotConfirmed('timeout', `no confirmation within ${formatDuration(timeout)}`));
        abort.abort();
      };
    });
    const cancel = clock.after(timeout, expire);
    stop?.addEventListener('abort', expire);
    const persist = async (): Promise<T> => {
      const backend = config.backends.get(name);
      if (!backend || backend.fault) throw new NotConfirmed('file', backend?.fault ?? 'it is not in the config');
      for (let tries = 0; ; tries++) {
        try {
          return await attempt(backend, this.tools(backend, abort.signal));
        } catch (error) {
          const asked = error instanceof NotConfirmed ? error.retryAfter : undefined;
          const pause = Math.max(asked ?? Infinity, pauses[tries] ?? Infinity);
          if (abort.signal.aborted || !(elapsed() + pause < timeout)) throw error;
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
      return { backend: name, ms: elapsed(), ok: false, cause, error: text, retryAfter };
    } finally {
      cancel();
      stop?.removeEventListener('abort', expire);
    }
  }

  private tools({ name, ca }: Backend, signal: AbortSignal): Tools {
    const client = this.clients.get(ca) ?? new HttpClient(ca);
    this.clients.set(ca, client);
    const notes = this.context.store.bestEffort('backend');
    const memory: Tools['memory'] = {
      get: (note) => notes.get(name)?.[note],
      set: (note, value) => notes.set(name, { ...notes.get(name), [note]: value }),
    };
    return { http: client.until(signal), signal, ca, memory };
  }

  /** A provider's words as one line, without the secrets that it may have repeated. */
  private clean(text: string, name: string, config: Config): string {
    const remembered = Object.values(this.context.store.bestEffort('backend').get(name) ?? {});
    return oneLine(scrubber([...config.secrets, ...remembered.filter((note) => note !== undefined)])(text), 400);
  }
}
