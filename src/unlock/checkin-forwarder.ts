// Passes the owner's last check-in on to the hosts in `owner.forward_checkins`, and retries until each has answered.
// OwnerActions stores the time of that check-in, so it is also sent after a restart, or to an address that was corrected.

import type { Context } from '../config/context.ts';
import { requestOnce } from '../notify/transport/http.ts';
import { refusal } from '../notify/transport/reply.ts';
import { unlessBroken } from '../store/faults.ts';
import { backoff } from '../util/backoff.ts';
import { messageOf } from '../util/errors.ts';
import { oneLine, scrubber } from '../util/text.ts';
import { HOUR, SECOND } from '../util/time.ts';
import { AGE_HEADER, type OtherHost, otherHosts } from './other-hosts.ts';

const TIMEOUT = 10 * SECOND;
const RETRY = { first: 2 * SECOND, max: HOUR };

export class CheckInForwarder {
  /** By host id: the tries in progress, and the timers of those that wait. */
  private readonly sending = new Map<string, { done: Promise<void>; abort: AbortController }>();
  private readonly retryTimers = new Map<string, () => void>();
  private stopped = false;

  constructor(private readonly context: Context) {}

  /** Sends whatever is undelivered at once. Call it at the start, after a reload and after a check-in. */
  sendAll(): void {
    for (const { id } of otherHosts(this.context.config().owner)) this.start(id, 0);
  }

  async stop(): Promise<void> {
    this.stopped = true;
    for (const cancel of this.retryTimers.values()) cancel();
    for (const { abort } of this.sending.values()) abort.abort();
    await Promise.all([...this.sending.values()].map(({ done }) => done));
  }

  private start(id: string, retries: number): void {
    this.retryTimers.get(id)?.();
    this.retryTimers.delete(id);
    const host = otherHosts(this.context.config().owner).find((other) => other.id === id);
    const at = host && unlessBroken(() => this.undelivered(host));
    if (!host || at === undefined || this.stopped || this.sending.has(id)) return;
    const abort = new AbortController();
    this.sending.set(id, { abort, done: this.send(host, at, retries, abort) });
  }

  /** The time of the last check-in, unless the host has it already. */
  private undelivered({ id }: OtherHost): number | undefined {
    const { store } = this.context;
    const at = store.table('checkin').get('to forward');
    return at === store.bestEffort('forward').get(id)?.delivered ? undefined : at;
  }

  private async send(host: OtherHost, at: number, retries: number, abort: AbortController): Promise<void> {
    const error = await this.post(host, at, abort);
    this.sending.delete(host.id);
    if (this.stopped) return;
    this.storeResult(host, at, error);
    // The owner may have checked in again meanwhile.
    if (error === undefined) return this.start(host.id, 0);
    const cancel = this.context.clock.after(backoff(retries, RETRY), () => this.start(host.id, retries + 1));
    this.retryTimers.set(host.id, cancel);
  }

  /** Resolves with an error message, or with undefined if the host has taken the check-in. It never rejects. */
  private async post({ url }: OtherHost, at: number, abort: AbortController): Promise<string | undefined> {
    const { clock, config } = this.context;
    const { secrets } = config();
    const cancelTimeout = clock.after(TIMEOUT, () => abort.abort());
    try {
      const headers = { [AGE_HEADER]: (Math.max(clock.wall() - at, 0) / SECOND).toFixed(3) };
      const reply = await requestOnce('POST', url, { headers, signal: abort.signal, caOption: 'NODE_EXTRA_CA_CERTS' });
      // `counted: false` is a delivery too. That host has a later check-in, or asks the owner itself to confirm.
      if (reply.status !== 200 || reply.json.success !== true) throw refusal(reply, { said: [reply.json.error] });
      return undefined;
    } catch (error) {
      return oneLine(scrubber(secrets)(messageOf(error)));
    } finally {
      cancelTimeout();
    }
  }

  /** The self-check reads a stored failure, and tells the owner if it lasts. */
  private storeResult({ id, name }: OtherHost, at: number, error: string | undefined): void {
    const { store, log, clock } = this.context;
    const table = store.bestEffort('forward');
    const { delivered, failure } = table.get(id) ?? {};
    if (error === undefined) {
      table.set(id, { delivered: at });
      log.info({ forward: false }, `Forwarded a check-in to ${name}`);
    } else if (error !== failure?.error) {
      table.set(id, { delivered, failure: { since: failure?.since ?? clock.wall(), error } });
      log.warn({ forward: false }, `A check-in could not be forwarded to ${name}, and will be retried: ${error}`);
    }
  }
}
