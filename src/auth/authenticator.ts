// Every password is checked here: first the failure limit, then the hash queue, then a fixed delay if it was refused.

import type { Context } from '../config/context.ts';
import { subnetOf } from '../util/addresses.ts';
import { sleep } from '../util/clock.ts';
import { rateLimited } from '../util/refusal.ts';
import { MINUTE, SECOND } from '../util/time.ts';
import { fold } from './generated-logins.ts';
import { HashQueue } from './hash-queue.ts';
import { RateLimiter } from './rate-limiter.ts';

/** No login is refused sooner, so that an unknown user name, which needs no hash, looks like a wrong password. */
const REFUSAL_DELAY = SECOND;
const MAX_FAILURES_PER_SOURCE = 100;
const MAX_NAME_LENGTH = 129;

/** `other_route` is a correct login for another route. It is refused, but does not count as a failure. */
export type LoginResult = 'correct' | 'wrong' | 'other_route';

export interface LoginAttempt {
  source: string;
  /** The user name as it was typed. */
  name: string;
  /** Whether some account has this name. It must be the same for all spellings that `fold` makes equal. */
  isKnownName: boolean;
  /** Hashes the password. It is called in the hash queue, and only for a known name. */
  verify(): Promise<LoginResult>;
}

export class Authenticator {
  /** Failures by source and name. There are two counters, so that a flood of made-up names cannot evict a real one. */
  private readonly knownNameFailures: RateLimiter;
  private readonly unknownNameFailures: RateLimiter;
  /** Decides the order of the hash queue. */
  private readonly sourceFailures: RateLimiter;
  private readonly queue: HashQueue;
  /** The attempts in progress, by source and name. */
  private readonly pending = new Map<string, Set<Promise<unknown>>>();

  constructor(private readonly context: Pick<Context, 'config' | 'clock'>) {
    this.knownNameFailures = new RateLimiter(context.clock, MINUTE);
    this.unknownNameFailures = new RateLimiter(context.clock, MINUTE);
    this.sourceFailures = new RateLimiter(context.clock, 15 * MINUTE);
    this.queue = new HashQueue((subnet) => this.sourceFailures.count(subnet));
  }

  /** Throws `rate_limited` at the failure limit or when the hash queue is full. That does not count as a failure. */
  checkLogin({ source, name, isKnownName, verify }: LoginAttempt): Promise<LoginResult> {
    const subnet = subnetOf(source);
    // The name is copied, because a slice of a string would keep the whole header in memory.
    const client = Buffer.from(`${subnet} ${fold(name).slice(0, MAX_NAME_LENGTH)}`).toString();
    if (isKnownName) return this.limited(client, this.knownNameFailures, () => this.verifyInQueue(subnet, verify));
    return this.limited(client, this.unknownNameFailures, async () => this.countForSource(subnet, 'wrong'));
  }

  /** Applies the same limit and delay to a token, which the caller has checked already. */
  async checkToken(source: string, isCorrect: boolean): Promise<void> {
    const subnet = subnetOf(source);
    const check = async (): Promise<LoginResult> => this.countForSource(subnet, isCorrect ? 'correct' : 'wrong');
    await this.limited(`${subnet} :token`, this.unknownNameFailures, check);
  }

  /** Runs `check` under the client's failure limit. `check` gives undefined if the hash queue was full. */
  private async limited(
    client: string,
    failures: RateLimiter,
    check: () => Promise<LoginResult | undefined>,
  ): Promise<LoginResult> {
    const { clock, config } = this.context;
    const limit = config().limits.failures_per_minute;
    // The attempts in progress might all fail, so this one waits until it could fail too without passing the limit.
    for (;;) {
      const wait = failures.wait(client, limit);
      if (wait > 0) throw rateLimited(wait);
      const others = this.pending.get(client);
      if (!others || others.size + failures.count(client) < limit) break;
      await Promise.race(others);
    }

    const decide = async (): Promise<LoginResult> => {
      const refuseAt = clock.mono() + REFUSAL_DELAY;
      const result = await check();
      if (result === 'correct') return result;
      await sleep(clock, refuseAt - clock.mono());
      if (result === undefined) throw rateLimited(5 * SECOND);
      if (result === 'wrong') failures.take(client, limit);
      return result;
    };
    const decision = decide();
    this.addPending(client, decision);
    return decision;
  }

  private addPending(client: string, decision: Promise<unknown>): void {
    const attempts = this.pending.get(client) ?? new Set();
    const remove = (): void => {
      attempts.delete(settled);
      if (attempts.size === 0) this.pending.delete(client);
    };
    const settled: Promise<void> = decision.then(remove, remove);
    attempts.add(settled);
    this.pending.set(client, attempts);
  }

  /** A failure is counted inside the job, so that the queue knows of it when it picks the next one. */
  private verifyInQueue(subnet: string, verify: LoginAttempt['verify']): Promise<LoginResult | undefined> {
    return this.queue.run(subnet, async () => this.countForSource(subnet, await verify()));
  }

  private countForSource(subnet: string, result: LoginResult): LoginResult {
    if (result === 'wrong') this.sourceFailures.take(subnet, MAX_FAILURES_PER_SOURCE);
    return result;
  }
}
