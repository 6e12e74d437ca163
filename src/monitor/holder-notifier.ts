// Tells holders that a problem blocks their key and that it is over, and reminds them to test their card. It runs in
// each self-check, and needs no working database, since that may be the problem.
import type { Context } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import type { Notifier } from '../notify/notifier.ts';
import { unlessBroken } from '../store/faults.ts';
import type { HolderRecord, Message } from '../store/values.ts';
import { blockedMessage, cardReminder, unblockedMessage } from '../unlock/holder-messages.ts';
import { openedNoticeName } from '../unlock/notices.ts';
import type { StoredLocks } from '../unlock/stored-locks.ts';
import type { LockView } from '../unlock/view.ts';
import { DAY } from '../util/time.ts';
import { type BackendHistory, failureOf } from './backend-history.ts';
import { blockersOf, describeBlockers } from './blockers.ts';
import { cardRecord, testDueAt, updateCardRecord } from './card-records.ts';
import { hasPassed } from './incidents.ts';
import { HOLDER_INTERVAL } from './owner-notifier.ts';
import type { KeyVerdict } from './verdict.ts';

const CARD_REMINDER_INTERVAL = 30 * DAY;

export class HolderNotifier {
  constructor(
    private readonly context: Context,
    private readonly notifier: Notifier,
    private readonly history: BackendHistory,
    private readonly locks: StoredLocks,
  ) {}

  /** The holder has seen on the page that the key is blocked, and so is sent a message when that is over. */
  noteShown(key: Key): void {
    for (const backend of key.holder_backends) {
      if (!this.record(key, backend).waiting) this.update(key, backend, { waiting: true });
    }
  }

  /** Sends what is due. A message that is not confirmed is due again at the next self-check. */
  async run(verdicts: Map<string, KeyVerdict>): Promise<void> {
    const all = [...verdicts.values()];
    if (!all.some(({ key }) => key.holder_backends.length > 0 || key.test_every !== undefined)) return;
    await this.notifier.whenIdle();
    const views = new Map(all.map(({ key }) => [key.id, unlessBroken(() => this.locks.look(key))]));
    // If the database is broken, these are the locks as they were last read.
    const stored = this.context.store.bestEffort('lock').all();
    const ownerIsOverdue = [...stored.values()].some(({ silence }) => Object.keys(silence?.warnings ?? {}).length > 0);

    const handle = async (verdict: KeyVerdict): Promise<void> => {
      const { key, state } = verdict;
      const view = views.get(key.id);
      const isOpen = key.unlock !== undefined && stored.get(key.id)?.open === true;
      if (state === 'blocked' && (isOpen || ownerIsOverdue)) await this.reportBlocked(verdict, isOpen);
      if (state !== 'ready') return;
      await this.reportUnblocked(key, view);
      // A card cannot be tested while the key is denied.
      if (view?.state !== 'denied') await this.remindOfCard(key);
    };
    await Promise.all(all.map(handle));
  }

  /** At most weekly, and once more if the lock has opened since the last message. */
  private async reportBlocked(verdict: KeyVerdict, isOpen: boolean): Promise<void> {
    const { context } = this;
    const { key } = verdict;
    const now = context.clock.wall();
    const due = key.holder_backends.filter((backend) => {
      const { told, whileOpen } = this.record(key, backend);
      return told === undefined || hasPassed(HOLDER_INTERVAL, told, now) || (isOpen && !whileOpen);
    });
    if (due.length === 0) return;
    const blockers = blockersOf(verdict, context, this.locks);
    const message = blockedMessage(key, context.config(), isOpen, (reader) => describeBlockers(blockers, reader));
    for (const backend of await this.send(due, message)) {
      this.update(key, backend, { told: now, whileOpen: isOpen, waiting: true });
      context.store.bestEffort('holder alerted').set(backend, now);
    }
  }

  private async reportUnblocked(key: Key, view: LockView | undefined): Promise<void> {
    const { store, config } = this.context;
    const waiting = key.holder_backends.filter((backend) => this.record(key, backend).waiting);
    if (waiting.length === 0) return;
    const isOpen = view?.state === 'open';
    // The message that the key is open was held back, and is sent now. It says all that is needed.
    const openedIsPending = isOpen && store.bestEffort('outbox').get(openedNoticeName(key)) !== undefined;
    // Otherwise wait until the incident has closed, in case the problem returns at once.
    const incidents = store.bestEffort('watch').get('incidents') ?? [];
    const mayReturn = incidents.some(({ state, blocks }) => state !== 'closed' && blocks.includes(key.id));
    if (!openedIsPending && mayReturn) return;
    const told = openedIsPending ? waiting : await this.send(waiting, unblockedMessage(key, config(), isOpen));
    for (const backend of told) this.update(key, backend, { waiting: false });
  }

  private async remindOfCard(key: Key): Promise<void> {
    const { context } = this;
    if (key.test_every === undefined) return;
    const now = context.clock.wall();
    const record = cardRecord(context, key);
    const dueAt = testDueAt(key, record);
    if (dueAt === undefined) return updateCardRecord(context, key, { firstSeen: now });
    if (now < dueAt) return;

    if (record.asked === undefined) updateCardRecord(context, key, { asked: now });
    if (record.reminded !== undefined && !hasPassed(CARD_REMINDER_INTERVAL, record.reminded, now)) return;
    const confirmed = await this.send(key.holder_backends, cardReminder(key, context.config()));
    const testedMeanwhile = cardRecord(context, key).tested !== record.tested;
    if (confirmed.length > 0 && !testedMeanwhile) updateCardRecord(context, key, { reminded: now });
  }

  /** Returns the backends that confirmed. One that is known to fail is left to the retests, which back off. */
  private async send(backends: string[], message: Message): Promise<string[]> {
    const records = this.history.all();
    const working = backends.filter((name) => !failureOf(records.get(name)));
    const deliveries = await this.notifier.send(working, message);
    return deliveries.filter(({ ok }) => ok).map(({ backend }) => backend);
  }

  private record(key: Key, backend: string): HolderRecord {
    return this.context.store.bestEffort('holder').get(`${key.id} ${backend}`) ?? {};
  }

  private update(key: Key, backend: string, change: HolderRecord): void {
    this.context.store.bestEffort('holder').set(`${key.id} ${backend}`, { ...this.record(key, backend), ...change });
  }
}
