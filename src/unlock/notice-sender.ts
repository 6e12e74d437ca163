import type { Context } from '../config/context.ts';
import { retired } from '../keys/retired.ts';
import type { Notifier } from '../notify/notifier.ts';
import type { Notice } from '../store/values.ts';
import { DAY, HOUR, SECOND } from '../util/time.ts';
import { audienceOf } from './notices.ts';
import type { StoredLocks } from './stored-locks.ts';

/** Doubles up to an hour, and after a day is a day: a mail that one recipient refuses reaches the others each time. */
const pauseAfter = (tries: number): number => (tries > 33 ? DAY : Math.min(2 * SECOND * 2 ** tries, HOUR));

/** Sends the notices in the outbox until they are confirmed. */
export class NoticeSender {
  private readonly tries = new Map<string, { id?: string; count: number; next: number }>();

  constructor(
    private readonly context: Context,
    private readonly locks: StoredLocks,
    private readonly notifier: Notifier,
  ) {}

  /** Starts whatever is due. */
  deliver(): Promise<void>[] {
    return [...this.locks.outbox.all()].map(([name, notice]) => this.send(name, notice));
  }

  /** After a reload, a mended backend need not wait out the pause. */
  hurry(): void {
    for (const [name, { next }] of this.tries) if (next < Infinity) this.tries.delete(name);
  }

  private async send(name: string, notice: Notice): Promise<void> {
    const { locks, notifier } = this;
    const { clock, store, log } = this.context;
    const config = this.context.config();
    const { id } = notice.draft;
    const last = this.tries.get(name);
    // An older notice on this topic that is still on its way goes first.
    if (last && clock.mono() < last.next && (last.id === id || last.next === Infinity)) return;

    const key = config.keys.get(notice.key_id);
    const lock = key?.unlock && locks.get(key);
    const over =
      (notice.request !== undefined && (notice.request !== lock?.request?.id || lock?.open)) ||
      (notice.since !== undefined && notice.since !== lock?.silence?.since);
    const owed = key && lock && !over ? audienceOf(notice, key, config).filter((to) => !notice.told.includes(to)) : [];
    const update = (value: Notice | undefined): void => {
      if (locks.outbox.get(name)?.draft.id === id) locks.outbox.set(name, value);
    };
    if (!key || owed.length === 0) {
      this.tries.delete(name);
      return store.db.transaction(() => update(undefined));
    }
    // It waits: they could not fetch the key.
    if (notice.audience === 'holders' && retired(key, clock.wall())) return;

    const count = last && last.id === id ? last.count + 1 : 0;
    this.tries.set(name, { id, count, next: Infinity });
    const deliveries = await notifier.send(owed, notice.draft);
    const confirmed = deliveries.filter(({ ok }) => ok).map(({ backend }) => backend);
    const done = confirmed.length === owed.length;
    this.tries.set(name, { id, count, next: clock.mono() + pauseAfter(count) });
    if (!done) log.warn({ key_id: key.id, forward: false }, `Not confirmed, will be sent again: ${notice.draft.title}`);
    if (confirmed.length === 0) return;
    store.db.transaction(() => {
      update(done ? undefined : { ...notice, told: [...notice.told, ...confirmed] });
      const { warning, since } = notice;
      const current = this.context.config().keys.get(key.id);
      if (current?.unlock && warning && since !== undefined) locks.apply(current, { type: 'warned', warning, since });
    });
  }
}
