import type { Context } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import { retired } from '../keys/retired.ts';
import type { Notifier } from '../notify/notifier.ts';
import type { Lock, Notice } from '../store/values.ts';
import { DAY, HOUR, SECOND } from '../util/time.ts';
import type { Event } from './machine.ts';
import { audienceOf, silenceDigest } from './notices.ts';
import type { StoredLocks } from './stored-locks.ts';

/** Doubles up to an hour, and after a day is a day: a mail that one recipient refuses reaches the others each time. */
function pauseAfter(tries: number): number {
  return tries > 33 ? DAY : Math.min(2 * SECOND * 2 ** tries, HOUR);
}

interface Pending {
  /** In the outbox. */
  name: string;
  notice: Notice;
  key: Key;
  /** The backends that have yet to confirm it. */
  owed: string[];
}

/** Sends the notices in the outbox until they are confirmed. */
export class NoticeSender {
  /** By name in the outbox. `next` is Infinity while a try is under way. */
  private readonly tries = new Map<string, { id?: string; count: number; next: number }>();

  constructor(
    private readonly context: Context,
    private readonly locks: StoredLocks,
    private readonly notifier: Notifier,
  ) {}

  /** Starts whatever is due. */
  deliver(): Promise<void>[] {
    const messages = new Map<string, [Pending, ...Pending[]]>();
    for (const [name, notice] of this.locks.outbox.all()) {
      const pending = this.isDue(name, notice) && this.prepare(name, notice);
      if (!pending) continue;
      const message = notice.silence ? JSON.stringify([notice.silence.stage, pending.owed]) : name;
      if (messages.has(message)) messages.get(message)?.push(pending);
      else messages.set(message, [pending]);
    }
    return [...messages.values()].map((group) => this.send(group));
  }

  /** After a reload, a mended backend need not wait out the pause. */
  hurry(): void {
    for (const [name, { next }] of this.tries) if (next < Infinity) this.tries.delete(name);
  }

  private isDue(name: string, notice: Notice): boolean {
    const last = this.tries.get(name);
    // An older notice on this topic that is still on its way goes first.
    if (last?.next === Infinity) return false;
    return last?.id !== notice.draft.id || this.context.clock.mono() >= (last?.next ?? 0);
  }

  /** Undefined for a notice that has to wait, or that is owed to nobody any more and is dropped. */
  private prepare(name: string, notice: Notice): Pending | undefined {
    const config = this.context.config();
    const key = config.keys.get(notice.key_id);
    const current = key?.unlock && !isOutdated(notice, this.locks.get(key));
    const owed = current ? audienceOf(notice.audience, key, config).filter((to) => !notice.told.includes(to)) : [];
    if (!key || owed.length === 0) {
      this.tries.delete(name);
      this.locks.outbox.set(name, undefined);
      return undefined;
    }
    const unfetchable =
      notice.audience === 'holders' && (retired(key, this.context.clock.wall()) || this.locks.freezeOf(key));
    return unfetchable ? undefined : { name, notice, key, owed };
  }

  private async send(group: [Pending, ...Pending[]]): Promise<void> {
    const { clock, store, log } = this.context;
    const [{ name, notice, key, owed }] = group;
    const last = this.tries.get(name);
    const count = last && last.id === notice.draft.id ? last.count + 1 : 0;
    const setNextTry = (next: number): void => {
      for (const { name, notice } of group) this.tries.set(name, { id: notice.draft.id, count, next });
    };

    setNextTry(Infinity);
    const draft =
      group.length > 1
        ? silenceDigest(
            notice,
            group.map((one) => one.notice),
          )
        : notice.draft;
    const deliveries = await this.notifier.send(owed, draft);
    setNextTry(clock.mono() + pauseAfter(count));

    const confirmed = deliveries.filter(({ ok }) => ok).map(({ backend }) => backend);
    const done = confirmed.length === owed.length;
    if (!done) log.warn({ key_id: key.id, forward: false }, `Not confirmed, will be sent again: ${draft.title}`);
    if (confirmed.length === 0) return;
    store.db.transaction(() => {
      for (const { name, notice } of group) {
        if (this.locks.outbox.get(name)?.draft.id !== notice.draft.id) continue; // A newer one has replaced it.
        this.locks.outbox.set(name, done ? undefined : { ...notice, told: [...notice.told, ...confirmed] });
      }
      this.locks.applyAll(group.flatMap(({ notice }) => this.effectOf(notice)));
    });
  }

  /** What a confirmation of the notice means for its lock: a grace starts, or a wait that stood still goes on. */
  private effectOf({ key_id, audience, warning, since, request }: Notice): [Key, Event][] {
    const key = this.context.config().keys.get(key_id);
    if (!key?.unlock || audience !== 'owner') return [];
    if (warning && since !== undefined) return [[key, { type: 'warned', warning, since }]];
    return request ? [[key, { type: 'heard', id: request }]] : [];
  }
}

function isOutdated({ request, since }: Notice, lock: Lock): boolean {
  if (request !== undefined && (request !== lock.request?.id || lock.open)) return true;
  return since !== undefined && since !== lock.silence?.since;
}
