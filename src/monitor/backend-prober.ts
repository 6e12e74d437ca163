import { setMaxListeners } from 'node:events';
import type { CommandContext } from '../config/context.ts';
import type { Proof } from '../notify/backend.ts';
import type { Notifier, Outcome } from '../notify/notifier.ts';
import { backoff } from '../util/backoff.ts';
import { type BackendHistory, retryAfterOf } from './backend-history.ts';

/** Times are on the monotonic clock. */
interface Backoff {
  /** The end of the provider's `Retry-After`. */
  rateLimitedUntil: number;
  /** When a login that was refused is next tried. */
  nextLogin: number;
  refusedLogins: number;
}

/** Probes each backend in use once. A backend in backoff is skipped, and its last result stands. */
export class BackendProber {
  private readonly backoffs = new Map<string, Backoff>();
  private abort = new AbortController();

  constructor(
    private readonly context: CommandContext,
    private readonly notifier: Notifier,
    private readonly history: BackendHistory,
  ) {}

  /** Aborts the running probes, and ends every backoff. */
  reset(): void {
    this.abort.abort();
    this.abort = new AbortController();
    this.backoffs.clear();
  }

  /** True until the provider's `Retry-After` has passed. */
  isRateLimited(name: string): boolean {
    return this.context.clock.mono() < (this.backoffs.get(name)?.rateLimitedUntil ?? 0);
  }

  /** With `onRequest`, a refused login is tried again despite its backoff. Returns false if `reset` aborted it. */
  async probeAll({ onRequest }: { onRequest: boolean }): Promise<boolean> {
    const { clock, config } = this.context;
    const { signal } = this.abort;
    setMaxListeners(0, signal);
    const began = clock.wall();
    const mayLogIn = (name: string): boolean => onRequest || clock.mono() >= (this.backoffs.get(name)?.nextLogin ?? 0);
    const due = [...config().backends.keys()].filter((name) => !this.isRateLimited(name) && mayLogIn(name));
    const outcomes = await Promise.all(due.map((name) => this.notifier.probe(name, signal)));
    if (signal.aborted) return false;
    for (const outcome of outcomes) this.updateBackoff(outcome);
    this.history.addProbes(outcomes, began);
    return true;
  }

  private updateBackoff(outcome: Outcome<Proof>): void {
    if (outcome.ok) return void this.backoffs.delete(outcome.backend);
    const { interval, failing_interval } = this.context.config().monitor;
    const now = this.context.clock.mono();
    const { backend, cause } = outcome;
    // Servers lock an account, or ban an address, that keeps trying a wrong login.
    const refusedLogins = cause === 'login' ? (this.backoffs.get(backend)?.refusedLogins ?? 0) + 1 : 0;
    const loginDelay = backoff(refusedLogins - 1, { first: failing_interval, max: 4 * interval });
    this.backoffs.set(backend, {
      rateLimitedUntil: now + retryAfterOf(outcome),
      nextLogin: refusedLogins > 1 ? now + loginDelay : 0,
      refusedLogins,
    });
  }
}
