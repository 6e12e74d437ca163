// The daemon's side of the locks: it runs their clock, opens requests, and tells a release whether a key is open.

import { randomBytes, randomUUID } from 'node:crypto';
import type { Context } from '../config/context.ts';
import type { Key, Rule } from '../config/schema.ts';
import { currentKey, loginOf } from '../keys/key-identity.ts';
import type { Notifier } from '../notify/notifier.ts';
import { unlessBroken } from '../store/faults.ts';
import type { Message, Notice, UnlockRequest } from '../store/values.ts';
import { messageOf } from '../util/errors.ts';
import { Refusal } from '../util/refusal.ts';
import { MINUTE, SECOND } from '../util/time.ts';
import type { LockEvent } from './events.ts';
import { requestAlert } from './messages.ts';
import { NoticeSender } from './notice-sender.ts';
import { audienceOf } from './notices.ts';
import { noteOwnerTold, noteUndelivered } from './owner-told.ts';
import { StoredLocks } from './stored-locks.ts';
import { successorPolicies } from './succession.ts';

/** Sends a request's alert to the key's backends, and throws unless all of them confirm it. */
type Announce = (alert: Message) => Promise<unknown>;

type Asker = Pick<UnlockRequest, 'source' | 'reason'>;

const SLOWEST_TICK = 2 * SECOND;
/** For each key and topic. Without a limit, a holder could fill the outbox while a backend of the owner is down. */
const MAX_UNSENT_REPORTS = 20;

function clamp(value: number, min: number, max: number): number {
  return Math.min(Math.max(value, min), max);
}

function shortestDuration({ wait = Infinity, silence, grace }: Rule): number {
  return silence ? Math.min(wait, silence, grace) : wait;
}

export class LockManager {
  readonly locks: StoredLocks;
  private readonly noticeSender: NoticeSender;
  /** Requests whose alerts are being sent, by key and login. Concurrent clients share one. */
  private readonly announcing = new Map<string, Promise<void>>();
  private readonly tasks = new Set<Promise<void>>();
  /** A sweep updates every lock, so that notices go out on time. A release updates its own lock first. */
  private sweepEvery = MINUTE;
  private nextSweep = 0;
  private tickEvery = SLOWEST_TICK;
  /** False if no key has rules and no backend has a successor. The timer then runs only while notices are unsent. */
  private keepsTime = false;
  private stopped = false;
  private lastError?: string;
  private cancelTimer?: () => void;

  constructor(
    private readonly context: Context,
    private readonly notifier: Notifier,
    isBlocked: (key: Key) => boolean = () => false,
  ) {
    this.locks = new StoredLocks(context, (key, events, request) => this.onChange(key, events, request));
    this.noticeSender = new NoticeSender(context, this.locks, notifier, isBlocked);
  }

  /** Call it at the start, and after each reload. */
  start(): void {
    const keys = this.locks.keys();
    const successorDelays = successorPolicies(this.context.config()).map(({ after }) => after);
    this.nextSweep = 0;
    this.cancelTimer?.();
    this.noticeSender.resetBackoff();
    this.keepsTime = keys.length > 0 || successorDelays.length > 0;
    if (!this.keepsTime) {
      this.runInBackground(async () => this.locks.running.stop());
      this.tickEvery = SLOWEST_TICK;
      this.tick();
      return;
    }
    // A notice is late, and a crash loses time, by at most a hundredth of the shortest duration in the rules.
    const shortestRule = Math.min(...keys.flatMap((key) => key.unlock ?? []).map(shortestDuration), ...successorDelays);
    const shortestOpening = Math.min(...keys.map((key) => key.open_for));
    this.sweepEvery = clamp(Math.min(shortestRule, shortestOpening) / 100, 100, 5 * MINUTE);
    const saveEvery = clamp(shortestRule / 100, SECOND, MINUTE);
    this.locks.running.start(saveEvery);
    this.tickEvery = clamp(saveEvery / 30, 100, SLOWEST_TICK);
    this.tick();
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
    this.tickAfter(0);
  }

  /** After a handover, the notices that a failing backend has held up go to its successor at once. */
  retryNotices(): void {
    this.noticeSender.resetBackoff();
  }

  /** A message that this backend had confirmed has failed after all. */
  onUndelivered(backend: string, messageId: string): void {
    this.runInBackground(async () => noteUndelivered(this.context, this.locks, { backend, messageId }));
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.cancelTimer?.();
    await Promise.all(this.tasks);
    await this.runInBackground(async () => this.locks.running.stop());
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
    const ownersAlerted = asked.backends.filter((name) => config.owner?.backends.includes(name));
    let confirmed = false;
    try {
      await announce(alert);
      confirmed = true;
    } finally {
      const unheard = ownersAlerted.length === 0;
      this.locks.act(key, { type: 'announced', id: request.id, confirmed, unheard }, { by: 'holder', source });
    }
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
    this.runInBackground(async () => this.deliver());
  }

  private onChange(key: Key, events: LockEvent[], request: UnlockRequest | undefined): void {
    // Other keys may be due at the same time. Sweep soon, so that the owner gets one message about all of them.
    if (events.length > 0) this.nextSweep = 0;
    if (request && events.some(({ event }) => event === 'denied' || event === 'granted')) {
      // The request has been answered, so stop any alert that repeats until it is acknowledged.
      const config = this.context.config();
      const backends = new Set([...audienceOf('alerted', key, config), ...audienceOf('approvers', key, config)]);
      this.runInBackground(() => this.notifier.cancel([...backends], request.id));
    }
  }

  private tick(): void {
    const { clock } = this.context;
    this.runInBackground(async () => {
      this.locks.catchUp();
      if (clock.mono() >= this.nextSweep) {
        this.locks.applyAll(this.locks.keys().map((key) => [key, { type: 'tick' }]));
        this.nextSweep = clock.mono() + this.sweepEvery;
      }
      this.deliver();
    });
    if (this.keepsTime || this.hasUnsentNotices()) this.tickAfter(this.tickEvery);
  }

  private tickAfter(delay: number): void {
    this.cancelTimer?.();
    if (!this.stopped) this.cancelTimer = this.context.clock.after(delay, () => this.tick());
  }

  /** If the database cannot be read, there may be some. */
  private hasUnsentNotices(): boolean {
    if (!this.context.config().owner) return false;
    return unlessBroken(() => this.locks.outbox.names().length > 0) ?? true;
  }

  private deliver(): void {
    for (const sending of this.noticeSender.deliver()) this.runInBackground(() => sending);
  }

  /** `stop` waits for the work. An error is only logged: if the database fails, the self-check tells the owner. */
  private runInBackground(work: () => Promise<void>): Promise<void> {
    const done: Promise<void> = work()
      .catch((error: unknown) => {
        const message = messageOf(error);
        if (message !== this.lastError)
          this.context.log.error({ forward: false }, `Cannot update the locks: ${message}`);
        this.lastError = message;
      })
      .finally(() => this.tasks.delete(done));
    this.tasks.add(done);
    return done;
  }
}
