// `owner.confirm_every`: check-ins by token count only for this long after the owner last checked in personally. A cron
// job would otherwise keep checking in after its owner has died. It is measured in running time, as silence is, so
// neither downtime nor a change of the system clock makes tokens stop early.

import type { CommandContext } from '../config/context.ts';
import { RunningClock } from './running-clock.ts';

/** The owner is warned when this part of the period is left. */
const WARNING_PART = 1 / 4;

export class TokenLimit {
  /** Without `running`, it goes by the running time that was last saved. */
  constructor(
    private readonly context: CommandContext,
    private readonly running = new RunningClock(context.store, context.clock),
  ) {}

  /** Starts a new period if the option has been set or changed. */
  followConfig(): void {
    if (this.context.store.table('checkin').get('confirmed')?.period !== this.period()) this.renew();
  }

  /** Starts a new period, after a check-in by login, link or command. */
  renew(): void {
    const period = this.period();
    const table = this.context.store.table('checkin');
    if (period !== undefined) table.set('confirmed', { at: this.running.now().run, period });
    else if (table.get('confirmed')) table.set('confirmed', undefined);
  }

  /** The milliseconds for which tokens still count. It is 0 or less once they do not, and Infinity without a limit. */
  timeLeft(): number {
    const period = this.period();
    if (period === undefined) return Infinity;
    const confirmed = this.context.store.table('checkin').get('confirmed');
    return confirmed?.period === period ? confirmed.at + period - this.running.now().run : period;
  }

  /** The milliseconds until the owner is to be warned. It is 0 or less from then on. */
  timeToWarning(): number {
    return this.timeLeft() - (this.period() ?? 0) * WARNING_PART;
  }

  private period(): number | undefined {
    return this.context.config().owner?.confirm_every;
  }
}
