// An SMS that the carrier has accepted can still fail. This keeps asking the provider for the status of such messages.
import type { CommandContext } from '../config/context.ts';
import type { PendingMessage } from '../store/values.ts';
import { MINUTE, SECOND } from '../util/time.ts';
import type { Delivery, FailedOutcome, Notifier } from './notifier.ts';

/** After this long, a message that has not failed counts as delivered. Some carriers never report more. */
export const WATCH_FOR = 10 * MINUTE;
const MIN_INTERVAL = SECOND / 2;
const MAX_INTERVAL = 30 * SECOND;

type Listener = (failure: Delivery & FailedOutcome, messageId: string) => void;

/** The messages are kept in the database, so that a restart does not hide a failure. */
export class LateFailureWatcher {
  private readonly stopping = new AbortController();
  private readonly timers = new Set<() => void>();
  private readonly checks = new Set<Promise<void>>();

  constructor(
    private readonly context: CommandContext,
    private readonly notifier: Notifier,
    private readonly onFailure: Listener,
  ) {
    notifier.onSent = (deliveries, messageId) => this.watch(deliveries, messageId);
  }

  /** Continues with the messages of the last run. Each is checked at least once, however old it is. */
  start(): void {
    for (const [name, message] of this.context.store.bestEffort('pending message').all()) this.schedule(name, message);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    for (const cancel of this.timers) cancel();
    await Promise.all(this.checks);
  }

  private watch(deliveries: Delivery[], messageId: string): void {
    for (const delivery of deliveries) {
      if (!delivery.ok || !delivery.pending) continue;
      const { backend, pending } = delivery;
      const message = { backend, messageId, ids: pending, at: this.context.clock.wall() };
      const name = `${backend} ${pending[0]}`;
      this.context.store.bestEffort('pending message').set(name, message);
      this.schedule(name, message);
    }
  }

  private ageOf({ at }: PendingMessage): number {
    return Math.abs(this.context.clock.wall() - at);
  }

  /** The interval grows with the age of the message, since most failures are reported within seconds. */
  private schedule(name: string, message: PendingMessage): void {
    if (this.stopping.signal.aborted) return;
    const age = this.ageOf(message);
    const interval = Math.max(Math.min(age / 4, MAX_INTERVAL, WATCH_FOR - age), MIN_INTERVAL);
    const cancel = this.context.clock.after(interval, () => {
      this.timers.delete(cancel);
      const check = this.check(name, message).finally(() => this.checks.delete(check));
      this.checks.add(check);
    });
    this.timers.add(cancel);
  }

  private async check(name: string, message: PendingMessage): Promise<void> {
    const { signal } = this.stopping;
    const outcome = await this.notifier.recheck(message.backend, message.ids, signal);
    if (signal.aborted) return;
    // A failure to read the status says nothing about the message.
    const isFinal = outcome.ok ? !outcome.pending : outcome.undelivered;
    if (!isFinal && this.ageOf(message) < WATCH_FOR) return this.schedule(name, message);
    if (!outcome.ok && outcome.undelivered) this.onFailure(outcome, message.messageId);
    this.context.store.bestEffort('pending message').set(name, undefined);
  }
}
