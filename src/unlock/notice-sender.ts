import type { Context } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import { offReason } from '../keys/off-reason.ts';
import { WATCH_FOR } from '../notify/late-failures.ts';
import type { Delivery, Notifier } from '../notify/notifier.ts';
import { unlessBroken } from '../store/faults.ts';
import type { Link, Message, Notice } from '../store/values.ts';
import { backoff } from '../util/backoff.ts';
import { DAY, HOUR, SECOND } from '../util/time.ts';
import { CheckInLinks, linkRecipients } from './checkin-links.ts';
import type { LockInput } from './events.ts';
import { combinedSilenceMessage } from './messages.ts';
import { audienceOf, inputOnceConfirmed, isOutdated } from './notices.ts';
import { noteOwnerTold } from './owner-told.ts';
import type { StoredLocks } from './stored-locks.ts';

/**
 * Exponential backoff up to an hour, and daily from the second day. A mail that one recipient rejects still reaches
 * the others at every try.
 */
function retryDelay(tries: number): number {
  return tries > 33 ? DAY : backoff(tries, { first: 2 * SECOND, max: HOUR });
}

interface Pending {
  /** Its name in the outbox. */
  name: string;
  notice: Notice;
  /** The backends that have yet to confirm it. */
  backends: string[];
}

/** Notices that are sent as one message. */
type Batch = [Pending, ...Pending[]];

/** Sends the notices in the outbox until they are confirmed. */
export class NoticeSender {
  /** By name in the outbox. `next` is Infinity while a try is under way. */
  private readonly tries = new Map<string, { id?: string; count: number; next: number }>();
  /** The tries that are under way, by message id. */
  private readonly sending = new Map<string | undefined, Promise<void>>();

  constructor(
    private readonly context: Context,
    private readonly locks: StoredLocks,
    private readonly notifier: Notifier,
    private readonly isBlocked: (key: Key) => boolean,
  ) {}

  /** Starts to send every notice that is due. */
  deliver(): Promise<void>[] {
    const outbox = this.locks.outbox.all();
    // A confirmed notice returns to the outbox if it fails late, and its backoff then goes on.
    const forgetBefore = this.context.clock.mono() - 2 * WATCH_FOR;
    for (const [name, { next }] of this.tries) if (!outbox.has(name) && next < forgetBefore) this.tries.delete(name);
    const batches = new Map<string, Batch>();
    for (const [name, notice] of outbox) {
      const pending = this.isDue(name, notice) && this.prepare(name, notice);
      if (!pending) continue;
      // Notices about the same stage of a silence, for the same backends, are sent as one message.
      const batchName = notice.silence ? JSON.stringify([notice.silence.stage, pending.backends]) : name;
      const batch = batches.get(batchName);
      if (batch) batch.push(pending);
      else batches.set(batchName, [pending]);
    }
    return [...batches.values()].map((batch) => {
      const { id } = batch[0].notice.draft;
      const sent = this.send(batch).finally(() => this.sending.delete(id));
      this.sending.set(id, sent);
      return sent;
    });
  }

  /** Waits until the confirmations of this message have been stored, if it is still being sent. */
  async whenSent(messageId: string): Promise<void> {
    await Promise.allSettled([this.sending.get(messageId)]);
  }

  /** A reload may have fixed a backend, so every notice is tried again at once. */
  resetBackoff(): void {
    for (const [name, { next }] of this.tries) if (next < Infinity) this.tries.delete(name);
  }

  private isDue(name: string, notice: Notice): boolean {
    const last = this.tries.get(name);
    // Wait for an older notice on this topic that is still being sent, so that they arrive in order.
    if (last?.next === Infinity) return false;
    return last?.id !== notice.draft.id || this.context.clock.mono() >= (last?.next ?? 0);
  }

  /** Returns undefined for a notice that has to wait. Deletes one that nobody needs any more. */
  private prepare(name: string, notice: Notice): Pending | undefined {
    const key = this.context.config().keys.get(notice.key_id);
    const audience = this.currentAudience(notice, key);
    const backends = audience.filter((backend) => !notice.told.includes(backend));
    // A backend that confirmed the notice as one of the key's may since have become the owner's, as a successor does.
    if (backends.length < audience.length) this.locks.applyAll(this.effectOf(notice));
    if (backends.length === 0) {
      this.locks.outbox.set(name, undefined);
      return undefined;
    }
    if (notice.audience === 'holders' && key && this.isTurnedOff(key)) return undefined;
    // A holder is not told that a key can be fetched while it cannot. The self-check tells them why.
    if (notice.audience === 'holders' && key && this.locks.get(key).open && this.isBlocked(key)) return undefined;
    return { name, notice, backends };
  }

  /** Empty if the notice no longer applies. */
  private currentAudience(notice: Notice, key: Key | undefined): string[] {
    const config = this.context.config();
    if (notice.outlivesKey) return config.owner?.backends ?? [];
    const stillApplies = key?.unlock && !isOutdated(notice, this.locks.get(key));
    return stillApplies ? audienceOf(notice.audience, key, config) : [];
  }

  /** If the link cannot be read or stored, the message is sent without it. */
  private checkInLink(notices: Notice[]): Link | undefined {
    if (linkRecipients(this.context.config()).length === 0) return undefined;
    return unlessBroken(() => new CheckInLinks(this.context, this.locks).linkFor(notices));
  }

  /** A check-in link is never stored in the outbox. Whether a backend gets it is decided at each try. */
  private async sendWithLink(backends: string[], message: Message, link: Link | undefined): Promise<Delivery[]> {
    if (!link) return this.notifier.send(backends, message);
    const recipients = linkRecipients(this.context.config());
    const withLink = { ...message, link, facts: { [link.label]: link.url, ...message.facts } };
    const sendTo = (name: string): Promise<Delivery[]> =>
      this.notifier.send([name], recipients.includes(name) ? withLink : message);
    return (await Promise.all(backends.map(sendTo))).flat();
  }

  /** Holders are told nothing about a key that is disabled, expired or frozen. */
  private isTurnedOff(key: Key): boolean {
    return offReason(key, this.context.clock.wall(), () => this.locks.freezeOf(key) !== undefined) !== undefined;
  }

  private async send(batch: Batch): Promise<void> {
    const { clock, store, log } = this.context;
    const [first] = batch;
    const notices = batch.map(({ notice }) => notice);
    const message = batch.length > 1 ? combinedSilenceMessage(first.notice, notices) : first.notice.draft;
    const last = this.tries.get(first.name);
    const count = last && last.id === first.notice.draft.id ? last.count + 1 : 0;
    const setNextTry = (next: number): void => {
      for (const { name, notice } of batch) this.tries.set(name, { id: notice.draft.id, count, next });
    };

    const link = this.checkInLink(notices);
    setNextTry(Infinity);
    const deliveries = await this.sendWithLink(first.backends, message, link);
    setNextTry(clock.mono() + retryDelay(count));

    const confirmed = deliveries.filter(({ ok }) => ok).map(({ backend }) => backend);
    const done = confirmed.length === first.backends.length;
    if (!done) {
      log.warn({ key_id: first.notice.key_id, forward: false }, `Not confirmed, will be sent again: ${message.title}`);
    }
    if (confirmed.length === 0) return;
    store.db.transaction(() => {
      for (const { name, notice } of batch) {
        noteOwnerTold(this.context, notice, message.id ?? '', confirmed);
        const replaced = this.locks.outbox.get(name)?.draft.id !== notice.draft.id;
        if (replaced) continue;
        this.locks.outbox.set(name, done ? undefined : { ...notice, told: [...notice.told, ...confirmed] });
      }
      this.locks.applyAll(notices.flatMap((notice) => this.effectOf(notice)));
    });
  }

  private effectOf(notice: Notice): [Key, LockInput][] {
    const key = this.context.config().keys.get(notice.key_id);
    const input = inputOnceConfirmed(notice);
    return key?.unlock && input ? [[key, input]] : [];
  }
}
