import { setMaxListeners } from 'node:events';
import type { CommandContext } from '../config/context.ts';
import type { Proof } from '../notify/backend.ts';
import type { Notifier, Outcome } from '../notify/notifier.ts';
import { backoff } from '../util/backoff.ts';
import { type BackendHistory, restAsked } from './backend-history.ts';

/** Probes each backend in use once, and leaves alone those that need a rest. Their last result stands. */
export class BackendProber {
  /** On the monotonic clock: `asked` for by the provider, and `polite` after refused logins. */
  private readonly rests = new Map<string, { asked: number; polite: number; refusals: number }>();
  private abort = new AbortController();

  constructor(
    private readonly context: CommandContext,
    private readonly notifier: Notifier,
    private readonly history: BackendHistory,
  ) {}

  /** Gives up the probes under way, and forgets the rests. */
  reset(): void {
    this.abort.abort();
    this.abort = new AbortController();
    this.rests.clear();
  }

  /** True while the provider has asked to be left alone. */
  isResting(name: string): boolean {
    return this.context.clock.mono() < (this.rests.get(name)?.asked ?? 0);
  }

  /** A check that someone asked for also tries a refused login again. False if `reset` cut it short. */
  async probeAll({ onRequest }: { onRequest: boolean }): Promise<boolean> {
    const { clock, config } = this.context;
    const { signal } = this.abort;
    setMaxListeners(0, signal);
    const began = clock.wall();
    const due = [...config().backends.keys()].filter(
      (name) => !this.isResting(name) && (onRequest || clock.mono() >= (this.rests.get(name)?.polite ?? 0)),
    );
    const outcomes = await Promise.all(due.map((name) => this.notifier.probe(name, signal)));
    if (signal.aborted) return false;
    for (const outcome of outcomes) this.rest(outcome);
    this.history.addProbes(outcomes, began);
    return true;
  }

  private rest(outcome: Outcome<Proof>): void {
    if (outcome.ok) return void this.rests.delete(outcome.backend);
    const { interval, failing_interval } = this.context.config().monitor;
    const now = this.context.clock.mono();
    const { backend, cause } = outcome;
    // Servers lock an account, or ban an address, that keeps trying a wrong login.
    const refusals = cause === 'login' ? (this.rests.get(backend)?.refusals ?? 0) + 1 : 0;
    this.rests.set(backend, {
      asked: now + restAsked(outcome),
      polite: refusals > 1 ? now + backoff(refusals - 1, { first: failing_interval, max: 4 * interval }) : 0,
      refusals,
    });
  }
}
