import type { Context } from '../config/context.ts';
import { DAY, HOUR } from '../util/time.ts';

export interface Allowance {
  hour: number;
  day: number;
}

/** The limit on messages that unauthenticated clients can cause, per backend. ntfy.sh allows 250 messages a day. */
export const UNAUTHENTICATED_MESSAGES: Allowance = { hour: 6, day: 48 };

/** A hard limit on how often something happens in any hour and any day. It is kept across restarts. */
export class Budget {
  constructor(
    private readonly context: Pick<Context, 'clock' | 'store'>,
    private readonly kind: string,
    private readonly allowance: Allowance,
  ) {}

  /** Milliseconds until the account's budget has room again; 0 if it has now. */
  wait(account: string): number {
    const now = this.context.clock.wall();
    const spent = this.spent(account, now);
    const until = (count: number, window: number): number => (spent.at(-count) ?? -Infinity) + window - now;
    return Math.max(0, until(this.allowance.hour, HOUR), until(this.allowance.day, DAY));
  }

  /** Takes one from the account's budget. False if there is none left. */
  spend(account: string): boolean {
    if (this.wait(account) > 0) return false;
    const now = this.context.clock.wall();
    this.context.store.bestEffort(`budget ${this.kind}`).set(account, [...this.spent(account, now), now]);
    return true;
  }

  /** When the budget was used in the last day, oldest first. If the clock was set back, future times count as now. */
  private spent(account: string, now: number): number[] {
    const table = this.context.store.bestEffort(`budget ${this.kind}`);
    const stored = table.get(account) ?? [];
    const spent = stored.map((time) => Math.min(time, now)).filter((time) => now - time < DAY);
    if (stored.some((time) => time > now)) table.set(account, spent);
    return spent;
  }
}
