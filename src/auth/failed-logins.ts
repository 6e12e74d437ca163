// Reports requests that were refused before a correct login: in the log, in the audit log and to the owner.
// Anyone can cause these, so each of the three has a limit.

import type { Context } from '../config/context.ts';
import { MessageBatcher } from '../notify/batcher.ts';
import { Budget } from '../notify/budget.ts';
import type { Notifier } from '../notify/notifier.ts';
import { StoreError } from '../store/faults.ts';
import { subnetOf } from '../util/addresses.ts';
import { HOUR, MINUTE, SECOND } from '../util/time.ts';
import { RateLimiter } from './rate-limiter.ts';

const LOG_LINES_PER_MINUTE = { source: 30, all: 600 };
const AUDIT_ENTRIES = { hour: 30, day: 100 };
/** Over the life of the database, which makes about 25 MB. Later failures are only logged and sent to the owner. */
const MAX_AUDIT_ENTRIES = 100_000;

export interface FailedLogin {
  code: 'invalid_credentials' | 'source_not_allowed' | 'cross_site' | 'unknown_token';
  source: string;
  /** The route as configured. The request's own path and user name may hold a secret, and are never reported. */
  route: string;
  key_id?: string;
}

export class FailedLogins {
  private readonly batcher: MessageBatcher;
  private readonly auditBudget: Budget;
  private readonly logLines: RateLimiter;
  /** How many failures were left out of the audit log since the last entry. */
  private unrecorded = 0;
  /** After an entry could not be written, none is tried until this time, so that a flood causes no database work. */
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
      // That is at most 186 messages a month. Pushbullet allows 500, and does not say how many are left.
      spacing: 4 * HOUR,
      backends,
    });
    this.auditBudget = new Budget(context, 'record', AUDIT_ENTRIES);
    this.logLines = new RateLimiter(context.clock, MINUTE);
  }

  report(failure: FailedLogin): void {
    const { code, source, route } = failure;
    const what = code === 'invalid_credentials' || code === 'unknown_token' ? 'Failed login' : 'Refused request';
    const { source: each, all } = LOG_LINES_PER_MINUTE;
    const withinLimits = this.logLines.take(subnetOf(source), each) === 0 && this.logLines.take('all', all) === 0;
    if (withinLimits) {
      this.context.log.warn({ ...failure, forward: false }, `${what} from ${source}`);
    }
    this.batcher.add(`${what} from ${source} at ${route}`);
    this.record(failure);
  }

  stop(): void {
    this.batcher.stop();
  }

  /** Writes an entry to the audit log, if the limits allow one. */
  private record(failure: FailedLogin): void {
    const { store, clock } = this.context;
    const totals = store.table('store');
    const append = (): void => {
      const total = totals.get('stranger entries') ?? 0;
      if (total >= MAX_AUDIT_ENTRIES) return;
      totals.set('stranger entries', total + 1);
      store.audit.append({ event: 'refused', ...failure, unrecorded: this.unrecorded || undefined });
    };
    if (clock.mono() >= this.recordAfter) {
      try {
        if (this.auditBudget.spend('strangers')) {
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
