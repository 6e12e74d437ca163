// Every password passes here: failure limits first, then the hash queue, then one floor for all that fail.

import type { Context } from '../config/context.ts';
import { subnetOf } from '../util/addresses.ts';
import { sleep } from '../util/clock.ts';
import { rateLimited } from '../util/refusal.ts';
import { MINUTE, SECOND } from '../util/time.ts';
import { fold } from './generated-logins.ts';
import { HashQueue } from './hash-queue.ts';
import { RateLimiter } from './rate-limiter.ts';

/** No failure is answered sooner, so that an unknown name, which costs no hash, looks like a wrong password. */
const FLOOR_MS = SECOND;
const MAX_SUSPICION = 100;
const MAX_NAME = 129;

export interface LoginAttempt {
  source: string;
  /** As presented. */
  name: string;
  /** Whether the name is that of an account. Asked only once the failure limit has let the attempt through. */
  isKnown(): boolean;
  /** Hashes the password, in the queue. Not called for an unknown name. */
  verify(): Promise<boolean>;
}

export class Authenticator {
  /** Apart, so that a flood of made-up names cannot push the guesses at a real one out of memory. */
  private readonly known: RateLimiter;
  private readonly unknown: RateLimiter;
  private readonly bySource: RateLimiter;
  private readonly queue: HashQueue;
  /** Attempts under way, by account. */
  private readonly undecided = new Map<string, Set<Promise<unknown>>>();

  constructor(private readonly context: Pick<Context, 'config' | 'clock'>) {
    this.known = new RateLimiter(context.clock, MINUTE);
    this.unknown = new RateLimiter(context.clock, MINUTE);
    this.bySource = new RateLimiter(context.clock, 15 * MINUTE);
    this.queue = new HashQueue((source) => this.bySource.count(source));
  }

  /** True for the right password. Throws `rate_limited`, which does not count as a failure. */
  admit(attempt: LoginAttempt): Promise<boolean> {
    const source = subnetOf(attempt.source);
    // All spellings of a name are one account.
    return this.withinLimit(`${source} ${fold(attempt.name).slice(0, MAX_NAME)}`, (account) =>
      this.judge(attempt, source, account),
    );
  }

  /** The same limit and floor for a token, whose verdict needs no hash. */
  async admitToken(address: string, right: boolean): Promise<void> {
    const source = subnetOf(address);
    const nobody = { isKnown: () => false, verify: async () => false };
    await this.withinLimit(`${source} :token`, async (account) => right || this.judge(nobody, source, account));
  }

  private get limit(): number {
    return this.context.config().limits.failures_per_minute;
  }

  /** Attempts still undecided might all fail, so no more may start than could fail within the limit. */
  private async withinLimit(name: string, judge: (account: string) => Promise<boolean>): Promise<boolean> {
    for (;;) {
      const wait = Math.max(this.known.wait(name, this.limit), this.unknown.wait(name, this.limit));
      if (wait > 0) throw rateLimited(wait);
      const others = this.undecided.get(name);
      const failures = this.known.count(name) + this.unknown.count(name);
      if (!others || others.size + failures < this.limit) break;
      await Promise.race(others);
    }
    // A copy, since a slice of the header would keep all of it in memory.
    const account = Buffer.from(name).toString();
    const verdict = judge(account);
    this.track(account, verdict);
    return verdict;
  }

  private track(account: string, verdict: Promise<boolean>): void {
    const others = this.undecided.get(account) ?? new Set();
    const forget = (): void => {
      others.delete(decided);
      if (others.size === 0) this.undecided.delete(account);
    };
    const decided: Promise<void> = verdict.then(forget, forget);
    others.add(decided);
    this.undecided.set(account, others);
  }

  private async judge(
    attempt: Pick<LoginAttempt, 'isKnown' | 'verify'>,
    source: string,
    account: string,
  ): Promise<boolean> {
    const { clock } = this.context;
    const floor = clock.mono() + FLOOR_MS;
    const known = attempt.isKnown();
    // The failure is noted before the queue picks its next job.
    const verify = async (): Promise<boolean> => {
      const right = known && (await attempt.verify());
      if (!right) this.bySource.take(source, MAX_SUSPICION);
      return right;
    };
    const right = await (known ? this.queue.run(source, verify) : verify());
    if (right) return true;

    await sleep(clock, floor - clock.mono());
    const queueWasFull = right === undefined;
    if (queueWasFull) throw rateLimited(5 * SECOND);
    (known ? this.known : this.unknown).take(account, this.limit);
    return false;
  }
}
