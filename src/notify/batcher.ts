import type { Context } from '../config/context.ts';
import { MINUTE } from '../util/time.ts';
import { Budget, UNAUTHENTICATED_MESSAGES } from './budget.ts';
import type { Notifier } from './notifier.ts';

const MAX_LINES = 12;
const RETRY_MS = 10 * MINUTE;

export interface BatchOptions {
  title: string;
  /** How long the first line waits for company. */
  delay: number;
  /** The least time between two messages. */
  spacing: number;
  backends(): string[];
}

/**
 * Gathers lines into rare messages. It is the only way for a stranger's doings to reach a provider: within the
 * budget, never beside an urgent alert, and not while the quota is low. It logs nothing, so it cannot feed itself.
 */
export class MessageBatcher {
  private readonly budget: Budget;
  private counts = new Map<string, number>();
  private others = 0;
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
    else this.others++;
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
    const backends = options.backends().filter((name) => !notifier.quotaIsLow(name) && this.budget.spend(name));
    this.cancel = undefined;
    this.notBefore = this.context.clock.mono() + (backends.length > 0 ? options.spacing : RETRY_MS);
    if (backends.length === 0) return this.schedule();

    const lines = [...this.counts].map(([line, count]) => (count > 1 ? `${line} (${count} times)` : line));
    if (this.others > 0) lines.push(`… and ${this.others} more in the log`);
    this.counts = new Map();
    this.others = 0;
    await notifier.send(backends, { title: options.title, message: lines.join('\n') });
  }
}
