// The daemon's own test messages: scheduled drills, and retests of a backend whose fault no probe can see.

import type { CommandContext } from '../config/context.ts';
import { type Allowance, Budget } from '../notify/budget.ts';
import type { Notifier } from '../notify/notifier.ts';
import type { BackendRecord } from '../store/values.ts';
import { backoff } from '../util/backoff.ts';
import { HOUR } from '../util/time.ts';
import { type BackendHistory, isApproachable } from './backend-history.ts';
import { testAlert } from './drill.ts';
import { hasPassed } from './incidents.ts';

const LONGEST_PAUSE = 12 * HOUR;
/** For each backend: retests that a start or a reload brings forward. */
const EARLY_RETESTS: Allowance = { hour: 4, day: 8 };

export class DrillScheduler {
  private readonly early: Budget;

  constructor(
    private readonly context: CommandContext,
    private readonly notifier: Notifier,
    private readonly history: BackendHistory,
  ) {
    this.early = new Budget(context, 'retests', EARLY_RETESTS);
  }

  /** Sends what is due. Faults from before `mendedAt`, a start or reload, need not wait out their pause. */
  async run(mendedAt: number): Promise<void> {
    const { backends, monitor } = this.context.config();
    const { drill_every, failing_interval } = monitor;
    const now = this.context.clock.wall();
    const entries = [...this.history.all()].filter(([name, entry]) => backends.has(name) && isApproachable(entry, now));
    const those = (test: (entry: BackendRecord, name: string) => unknown): string[] =>
      entries.filter(([name, entry]) => test(entry, name)).map(([name]) => name);

    const fresh = those(({ drilled }) => drill_every && drilled === undefined);
    const drills = those(
      ({ drilled = now }, name) =>
        drill_every && hasPassed(drill_every, drilled, now) && !this.notifier.quotaIsLow(name),
    );
    const retests = those(({ unsent }, name) => {
      if (!unsent || drills.includes(name)) return false;
      const pause = backoff(unsent.tries, { first: failing_interval, max: LONGEST_PAUSE });
      return hasPassed(pause, unsent.at, now) || (unsent.at < mendedAt && this.early.spend(name));
    });
    if (fresh.length + drills.length + retests.length === 0) return;

    // Noted first, so that a crash cannot repeat them.
    this.history.change((entryOf) => {
      for (const name of [...fresh, ...drills]) entryOf(name).drilled = now;
      for (const { unsent } of retests.map(entryOf))
        if (unsent) Object.assign(unsent, { at: now, tries: unsent.tries + 1 });
    });
    await this.notifier.whenIdle();
    await Promise.all([
      this.notifier.send(drills, testAlert('sent on schedule to prove that alerts still arrive')),
      this.notifier.send(retests, testAlert('sent because an earlier message to you failed')),
    ]);
  }

  /** Milliseconds until the next drill. One that is being held back waits for the next check. */
  untilNext(): number {
    const { drill_every = Infinity } = this.context.config().monitor;
    const now = this.context.clock.wall();
    const waits = [...this.history.all().values()].map(({ drilled = Infinity }) => drilled + drill_every - now);
    return Math.min(...waits.filter((wait) => wait > 0));
  }
}
