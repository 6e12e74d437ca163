// The daemon's side of the locks: it opens requests, and tells a release whether a key is open.

import { randomBytes, randomUUID } from 'node:crypto';
import type { Context } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import { currentKey, loginOf } from '../keys/key-identity.ts';
import type { Notifier } from '../notify/notifier.ts';
import type { Message, Notice, UnlockRequest } from '../store/values.ts';
import { Refusal } from '../util/refusal.ts';
import type { LockEvent } from './events.ts';
import { LockTimer } from './lock-timer.ts';
import { requestAlert } from './messages.ts';
import { NoticeSender } from './notice-sender.ts';
import { audienceOf } from './notices.ts';
import { noteOwnerTold, noteUndelivered } from './owner-told.ts';
import { StoredLocks } from './stored-locks.ts';

/** Sends a request's alert to the key's backends, and throws unless all of them confirm it. */
type Announce = (alert: Message) => Promise<unknown>;

type Asker = Pick<UnlockRequest, 'source' | 'reason'>;

/** For each key and topic. Without a limit, a holder could fill the outbox while a backend of the owner is down. */
const MAX_UNSENT_REPORTS = 20;

export class LockManager {
  readonly locks: StoredLocks;
  private readonly noticeSender: NoticeSender;
  private readonly timer: LockTimer;
  /** Requests whose alerts are being sent, by key and login. Concurrent clients share one. */
  private readonly announcing = new Map<string, Promise<void>>();

  constructor(
    private readonly context: Context,
    private readonly notifier: Notifier,
    isBlocked: (key: Key) => boolean = () => false,
  ) {
    this.locks = new StoredLocks(context, (key, events, request) => this.onChange(key, events, request));
    this.noticeSender = new NoticeSender(context, this.locks, notifier, isBlocked);
    this.timer = new LockTimer(context, this.locks, this.noticeSender);
  }

  /** Call it at the start, and after each reload. */
  start(): void {
    this.noticeSender.resetBackoff();
    this.timer.start();
  }

  stop(): Promise<void> {
    return this.timer.stop();
  }

  /**
   * Reports something that has happened to a key, with or without rules, to those backends of the owner that are not
   * among `alreadyTold`. The message goes through the outbox, so call this in the transaction that logs the event.
   */
  tellOwner(key: Key, topic: string, message: Message, alreadyTold: string[]): void {
    const ownerBackends = this.context.config().owner?.backends ?? [];
    if (ownerBackends.every((backend) => alreadyTold.includes(backend))) return;
    const notice: Notice = {
      key_id: key.id,
      topic,
      audience: 'owner',
      draft: message,
      told: alreadyTold,
      outlivesKey: true,
    };
    const unsent = this.locks.outbox.names().filter((name) => name.startsWith(`${key.id} owner ${topic} `));
    if (unsent.length < MAX_UNSENT_REPORTS) {
      this.locks.enqueue({ ...notice, topic: `${topic} ${randomUUID()}` });
    } else {
      // From here on, each report replaces the one before.
      const text = `${message.message} Not every message like this has been delivered. The audit log has them all.`;
      this.locks.enqueue({ ...notice, draft: { ...message, message: text } });
    }
    this.timer.deliverSoon();
  }

  /** After a handover, the notices that a failing backend has held up go to its successor at once. */
  retryNotices(): void {
    this.noticeSender.resetBackoff();
  }

  /** A message that this backend had confirmed has failed after all. */
  onUndelivered(backend: string, messageId: string): void {
    this.timer.runInBackground(async () => {
      await this.noticeSender.whenSent(messageId);
      noteUndelivered(this.context, this.locks, { backend, messageId });
    });
  }

  /** Throws `locked` unless the key is open. */
  requireOpen(key: Key): void {
    const { state, available_at, delayed, retry_at } = this.locks.look(key);
    if (state === 'open') return;
    const message = state === 'denied' ? 'The owner has denied this request' : 'This key is locked';
    throw new Refusal('locked', message, { state, available_at, delayed, retry_at });
  }

  /** Opens a request, unless the key is open, denied or already requested. */
  async ask(key: Key, asker: Asker, announce: Announce): Promise<void> {
    const { state, request } = this.locks.look(key);
    if (state === 'open' || state === 'denied' || request) return;
    const name = `${key.id} ${loginOf(key)}`;
    if (!this.announcing.has(name)) {
      const announced = this.openRequest(key, asker, announce).finally(() => this.announcing.delete(name));
      this.announcing.set(name, announced);
    }
    await this.announcing.get(name);
  }

  private async openRequest(asked: Key, { source, reason }: Asker, announce: Announce): Promise<void> {
    const config = this.context.config();
    const key = currentKey(asked, config);
    if (!key) return;
    const request = { id: randomUUID(), source, reason, token: randomBytes(16).toString('hex') };
    this.locks.act(key, { type: 'ask', ...request });
    const alert = requestAlert(key, request, config);
    const actor = { by: 'holder', source };
    try {
      await announce(alert);
    } catch (error) {
      this.locks.act(key, { type: 'announced', id: request.id, confirmed: false }, actor);
      throw error;
    }
    // A reload or the end of a handover may have changed the owner's backends while the alert was being sent.
    const alerted = asked.backends;
    const ownersAlerted = alerted.filter((name) => this.context.config().owner?.backends.includes(name));
    const unheard = ownersAlerted.length === 0;
    this.locks.act(key, { type: 'announced', id: request.id, confirmed: true, unheard, alerted }, actor);
    const notice: Notice = {
      key_id: key.id,
      topic: 'request',
      audience: 'owner',
      draft: alert,
      told: [],
      request: request.id,
    };
    noteOwnerTold(this.context, notice, request.id, ownersAlerted);
    // Send the notices at once, since the wait is paused until the owner has been told.
    this.timer.deliverSoon();
  }

  private onChange(key: Key, events: LockEvent[], request: UnlockRequest | undefined): void {
    // Other keys may be due at the same time. Sweep soon, so that the owner gets one message about all of them.
    if (events.length > 0) this.timer.sweepSoon();
    if (request && events.some(({ event }) => event === 'denied' || event === 'granted')) {
      // The request has been answered, so stop any alert that repeats until it is acknowledged.
      const config = this.context.config();
      const backends = new Set([...audienceOf('alerted', key, config), ...audienceOf('approvers', key, config)]);
      this.timer.runInBackground(() => this.notifier.cancel([...backends], request.id));
    }
  }
}
