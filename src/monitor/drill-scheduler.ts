// Sends the daemon's own test messages: scheduled drills, and retests of a backend whose messages fail although its
// probe passes.

import type { CommandContext } from '../config/context.ts';
import { type Allowance, Budget } from '../notify/budget.ts';
import type { Notifier } from '../notify/notifier.ts';
import type { BackendRecord } from '../store/values.ts';
import { backoff } from '../util/backoff.ts';
import { HOUR } from '../util/time.ts';
import { acceptsRoutineMessages, type BackendHistory } from './backend-history.ts';
import { testAlert } from './drill.ts';
import { hasPassed } from './incidents.ts';

const MAX_RETEST_DELAY = 12 * HOUR;
/** The limit, for each backend, on retests that a start or a reload brings forward. */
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

  /** Sends what is due. A failure from before `loadedAt`, the last start or reload, may be fixed and is retested at once. */
  async run(loadedAt: number): Promise<void> {
    const config = this.context.config();
    const { backends, monitor } = config;
    const { drill_every, failing_interval } = monitor;
    const now = this.context.clock.wall();
    const records = [...this.history.all()].filter(
      ([name, record]) => backends.has(name) && acceptsRoutineMessages(record, now),
    );
    const select = (test: (record: BackendRecord, name: string) => unknown): string[] =>
      records.filter(([name, record]) => test(record, name)).map(([name]) => name);

    const unscheduled = select(({ drilled }) => drill_every && drilled === undefined);
    const drills = select(
      ({ drilled = now }, name) =>
        drill_every && hasPassed(drill_every, drilled, now) && !this.notifier.quotaIsLow(name),
    );
    const retests = select(({ unsent }, name) => {
      if (!unsent || drills.includes(name)) return false;
      const delay = backoff(unsent.tries, { first: failing_interval, max: MAX_RETEST_DELAY });
      return hasPassed(delay, unsent.at, now) || (unsent.at < loadedAt && this.early.spend(name));
    });
    if (unscheduled.length + drills.length + retests.length === 0) return;

    // Stored before sending, so that a daemon that keeps crashing does not repeat them.
    this.history.change((recordOf) => {
      for (const name of [...unscheduled, ...drills]) recordOf(name).drilled = now;
      for (const { unsent } of retests.map(recordOf))
        if (unsent) Object.assign(unsent, { at: now, tries: unsent.tries + 1 });
    });
    await this.notifier.whenIdle();
    await Promise.all([
      this.notifier.send(drills, testAlert('sent on schedule to prove that alerts still arrive', config)),
      this.notifier.send(retests, testAlert('sent because an earlier message to you failed', config)),
    ]);
  }

  /** Milliseconds until the next drill. An overdue drill, held back by a failure or a low quota, does not count. */
  untilNext(): number {
    const { drill_every = Infinity } = this.context.config().monitor;
    const now = this.context.clock.wall();
    const waits = [...this.history.all().values()].map(({ drilled = Infinity }) => drilled + drill_every - now);
    return Math.min(...waits.filter((wait) => wait > 0));
  }
}
