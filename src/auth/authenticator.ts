// Every password passes here: failure limits first, then the hash queue, then one floor for all that fail.

import type { Context } from '../config/context.ts';
import { neighbourhood } from '../util/addresses.ts';
import { sleep } from '../util/clock.ts';
import { rateLimited } from '../util/refusal.ts';
import { MINUTE, SECOND } from '../util/time.ts';
import { HashQueue } from './hash-queue.ts';
import { verifyPassword } from './password.ts';
import { RateLimiter } from './rate-limiter.ts';

/** No failure is answered sooner, so that an unknown name, which costs no hash, looks like a wrong password. */
const FLOOR_MS = SECOND;
const MAX_SUSPICION = 100;

export interface Attempt {
  source: string;
  /** As presented. */
  name: string;
  password: string;
  /** The hash that goes with this name, if there is one. */
  hash(): string | undefined;
  /** The verdict on a token, which needs no hash. */
  right?: boolean;
}

function accountOf({ source, name }: Pick<Attempt, 'source' | 'name'>): string {
  return `${neighbourhood(source)} ${name.slice(0, 129)}`;
}

export class Authenticator {
  /** Apart, so that a flood of made-up names cannot push the guesses at a real one out of memory. */
  private readonly known: RateLimiter;
  private readonly unknown: RateLimiter;
  private readonly bySource: RateLimiter;
  private readonly queue: HashQueue;
  private readonly undecided = new Map<string, Set<Promise<unknown>>>();

  constructor(private readonly context: Pick<Context, 'config' | 'clock'>) {
    this.known = new RateLimiter(context.clock, MINUTE);
    this.unknown = new RateLimiter(context.clock, MINUTE);
    this.bySource = new RateLimiter(context.clock, 15 * MINUTE);
    this.queue = new HashQueue((source) => this.bySource.count(source));
  }

  /** Milliseconds until this source may try this name again; 0 if it may now. */
  blockedFor(attempt: Pick<Attempt, 'source' | 'name'>): number {
    const account = accountOf(attempt);
    const limit = this.context.config().limits.failures_per_minute;
    return Math.max(this.known.wait(account, limit), this.unknown.wait(account, limit));
  }

  /** True for the right password. Throws `rate_limited`, which does not count as a failure. */
  async admit(attempt: Attempt): Promise<boolean> {
    const source = neighbourhood(attempt.source);
    // A copy: a slice would keep the whole header in memory.
    const account = Buffer.from(accountOf(attempt)).toString();
    const limit = this.context.config().limits.failures_per_minute;
    // Attempts still undecided might all fail, so no more may start than could fail within the limit.
    for (;;) {
      const wait = this.blockedFor(attempt);
      if (wait > 0) throw rateLimited(wait);
      const others = this.undecided.get(account);
      if (!others || others.size + this.known.count(account) + this.unknown.count(account) < limit) break;
      await Promise.race(others);
    }
    const verdict = this.judge(attempt, source, account, limit);
    const others = this.undecided.get(account) ?? new Set();
    const forget = (): void => {
      others.delete(decided);
      if (others.size === 0) this.undecided.delete(account);
    };
    const decided: Promise<void> = verdict.then(forget, forget);
    this.undecided.set(account, others.add(decided));
    return verdict;
  }

  private async judge(attempt: Attempt, source: string, account: string, limit: number): Promise<boolean> {
    const { clock } = this.context;
    const floor = clock.mono() + FLOOR_MS;
    const hash = attempt.hash();
    const verify = async (): Promise<boolean> => {
      const right = attempt.right ?? (hash !== undefined && (await verifyPassword(hash, attempt.password)));
      if (!right) this.bySource.take(source, MAX_SUSPICION);
      return right;
    };
    const right = await (hash === undefined ? verify() : this.queue.run(source, verify));
    if (right) return true;
    await sleep(clock, floor - clock.mono());
    if (right === undefined) throw rateLimited(5 * SECOND);
    (hash === undefined ? this.unknown : this.known).take(account, limit);
    return false;
  }
}
