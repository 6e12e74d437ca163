import type { Context } from '../config/context.ts';
import { MINUTE } from '../util/time.ts';
import { Budget, UNAUTHENTICATED_MESSAGES } from './budget.ts';
import { keysHeldAt } from './holder-version.ts';
import type { Notifier } from './notifier.ts';

const MAX_LINES = 12;
const RETRY_MS = 10 * MINUTE;

export interface BatchOptions {
  title: string;
  /** How long to collect lines before sending the first message. */
  delay: number;
  /** The minimum time between two messages. */
  spacing: number;
  backends(): string[];
}

/**
 * Collects lines and sends them in batches. Anything that an unauthenticated client can cause goes through here, so
 * it stays within the budget, waits for urgent alerts, and pauses while the quota is low. The batcher logs nothing,
 * because log lines are forwarded through it.
 */
export class MessageBatcher {
  private readonly budget: Budget;
  private counts = new Map<string, number>();
  private overflow = 0;
  private notBefore = 0;
  private stopped = false;
  private cancel?: () => void;

  constructor(
    private readonly context: Context,
    private readonly notifier: Notifier,
    private readonly options: BatchOptions,
  ) {
    this.budget = new Budget(context, 'messages', UNAUTHENTICATED_MESSAGES);
  }

  add(line: string): void {
    if (this.options.backends().length === 0) return;
    if (this.counts.has(line) || this.counts.size < MAX_LINES) this.counts.set(line, (this.counts.get(line) ?? 0) + 1);
    else this.overflow++;
    this.schedule();
  }

  stop(): void {
    this.stopped = true;
    this.cancel?.();
  }

  private schedule(): void {
    const { clock } = this.context;
    if (this.stopped) return;
    this.cancel ??= clock.after(Math.max(this.options.delay, this.notBefore - clock.mono()), () => void this.flush());
  }

  private async flush(): Promise<void> {
    const { notifier, options } = this;
    await notifier.whenIdle();
    if (this.stopped) return;
    // Log lines mean nothing to a holder, whose backend can be among these as a successor.
    const candidates = options.backends().filter((name) => keysHeldAt(name, this.context.config()).length === 0);
    const backends = candidates.filter((name) => !notifier.quotaIsLow(name) && this.budget.spend(name));
    this.cancel = undefined;
    this.notBefore = this.context.clock.mono() + (backends.length > 0 ? options.spacing : RETRY_MS);
    if (backends.length === 0) return this.schedule();

    const lines = [...this.counts].map(([line, count]) => (count > 1 ? `${line} (${count} times)` : line));
    if (this.overflow > 0) lines.push(`… and ${this.overflow} more in the log`);
    this.counts = new Map();
    this.overflow = 0;
    await notifier.send(backends, { title: options.title, message: lines.join('\n') });
  }
}
