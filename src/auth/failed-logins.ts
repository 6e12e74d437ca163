// What becomes of a request that was turned away before any right password. All of it is bounded.

import type { Context } from '../config/context.ts';
import { MessageBatcher } from '../notify/batcher.ts';
import { Budget } from '../notify/budget.ts';
import type { Notifier } from '../notify/notifier.ts';
import { StoreError } from '../store/faults.ts';
import { subnetOf } from '../util/addresses.ts';
import { HOUR, MINUTE, SECOND } from '../util/time.ts';
import { RateLimiter } from './rate-limiter.ts';

const LOG_LINES_PER_MINUTE = { source: 30, all: 600 };
const ENTRIES = { hour: 30, day: 100 };
/** For the life of the database: about 25 MB. From then on they are in the log and the digest only. */
const MAX_ENTRIES = 100_000;

export interface FailedLogin {
  code: 'invalid_credentials' | 'source_not_allowed' | 'cross_site' | 'unknown_token';
  source: string;
  /** From the config, never from the request, whose user name or path may be somebody's secret. */
  route: string;
  key_id?: string;
}

export class FailedLogins {
  private readonly batcher: MessageBatcher;
  private readonly entries: Budget;
  private readonly logged: RateLimiter;
  private unrecorded = 0;
  private recordAfter = 0;

  constructor(
    private readonly context: Context,
    notifier: Notifier,
  ) {
    const backends = (): string[] => {
      const { notifications, owner, keys } = context.config();
      if (notifications.health_backends.length > 0) return notifications.health_backends;
      return owner?.backends ?? keys.values().next().value?.backends.slice(0, 1) ?? [];
    };
    this.batcher = new MessageBatcher(context, notifier, {
      title: 'Failed logins',
      delay: 15 * SECOND,
      // At most 186 a month: Pushbullet allows 500, and does not say how many are left.
      spacing: 4 * HOUR,
      backends,
    });
    this.entries = new Budget(context, 'record', ENTRIES);
    this.logged = new RateLimiter(context.clock, MINUTE);
  }

  note(failure: FailedLogin): void {
    const { code, source, route } = failure;
    const what = code === 'invalid_credentials' || code === 'unknown_token' ? 'Failed login' : 'Refused request';
    const { source: each, all } = LOG_LINES_PER_MINUTE;
    const withinLimits = this.logged.take(subnetOf(source), each) === 0 && this.logged.take('all', all) === 0;
    if (withinLimits) {
      this.context.log.warn({ ...failure, forward: false }, `${what} from ${source}`);
    }
    this.batcher.add(`${what} from ${source} at ${route}`);
    this.record(failure);
  }

  stop(): void {
    this.batcher.stop();
  }

  /** Each entry says how many refusals before it were left out. */
  private record(failure: FailedLogin): void {
    const { store, clock } = this.context;
    const totals = store.table('store');
    const append = (): void => {
      const total = totals.get('stranger entries') ?? 0;
      if (total >= MAX_ENTRIES) return;
      totals.set('stranger entries', total + 1);
      store.audit.append({ event: 'refused', ...failure, unrecorded: this.unrecorded || undefined });
    };
    if (clock.mono() >= this.recordAfter) {
      try {
        if (this.entries.spend('strangers')) {
          store.db.transaction(append, { essential: false });
          this.unrecorded = 0;
          return;
        }
      } catch (error) {
        if (!(error instanceof StoreError)) throw error; // The self-check reports it.
      }
      this.recordAfter = clock.mono() + MINUTE;
    }
    this.unrecorded++;
  }
}
