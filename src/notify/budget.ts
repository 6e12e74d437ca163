import type { Context } from '../config/context.ts';
import { DAY, HOUR } from '../util/time.ts';

export interface Allowance {
  hour: number;
  day: number;
}

/** For all messages to one backend that a stranger can cause. ntfy.sh allows 250 messages a day. */
export const STRANGER_MESSAGES: Allowance = { hour: 6, day: 48 };

/** A hard limit on how often something happens in any hour and any day. It is kept across restarts. */
export class Budget {
  constructor(
    private readonly context: Pick<Context, 'clock' | 'store'>,
    private readonly kind: string,
    private readonly allowance: Allowance,
  ) {}

  /** Takes one from the account's budget. False if there is none left. */
  spend(account: string): boolean {
    const notes = this.context.store.bestEffort(`budget ${this.kind}`);
    const now = this.context.clock.wall();
    const stored = notes.get(account) ?? [];
    // After the clock was set back, what lies in the future counts as spent now.
    const spent = stored.map((time) => Math.min(time, now)).filter((time) => now - time < DAY);
    const lastHour = spent.filter((time) => now - time < HOUR);
    const allowed = spent.length < this.allowance.day && lastHour.length < this.allowance.hour;
    if (allowed) notes.set(account, [...spent, now]);
    else if (stored.some((time) => time > now)) notes.set(account, spent);
    return allowed;
  }
}
