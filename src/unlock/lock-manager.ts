// The daemon's side of the locks: it runs their clock, answers a release's question, and opens requests.
import { randomBytes, randomUUID } from 'node:crypto';
import type { Context } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import type { Notifier } from '../notify/notifier.ts';
import type { Draft } from '../store/values.ts';
import { messageOf } from '../util/errors.ts';
import { Refusal } from '../util/refusal.ts';
import { formatDuration, MINUTE, SECOND } from '../util/time.ts';
import type { Event } from './machine.ts';
import { NoticeSender } from './notice-sender.ts';
import { requestFacts } from './notices.ts';
import { type Actor, StoredLocks } from './stored-locks.ts';
import type { LockView } from './view.ts';

export class LockManager {
  readonly locks: StoredLocks;
  private readonly noticeSender: NoticeSender;
  private readonly asking = new Map<string, Promise<void>>();
  private readonly working = new Set<Promise<void>>();
  /** A crash loses at most this much of a wait: a hundredth of the shortest one, from a second to a minute. */
  private saveEvery = SECOND;
  /** When the running clock was last saved. Undefined until this process has taken it over. */
  private savedAt?: number;
  private trouble?: string;
  private cancel?: () => void;

  constructor(
    private readonly context: Context,
    notifier: Notifier,
  ) {
    this.locks = new StoredLocks(context);
    this.noticeSender = new NoticeSender(context, this.locks, notifier);
  }

  /** At start, and after each reload. */
  start(): void {
    const keys = this.locks.keys();
    const rules = keys.flatMap((key) => key.unlock ?? []);
    const spans = rules.flatMap(({ wait, silence, grace }) => [wait, silence, silence && grace]);
    this.saveEvery = Math.max(SECOND, Math.min(MINUTE, ...spans.map((span) => (span ?? Infinity) / 100)));
    this.cancel?.();
    this.noticeSender.hurry();
    this.guarded(async () => this.locks.prune());
    if (keys.length > 0) this.tick();
    else this.guarded(async () => this.haltClock());
  }

  async stop(): Promise<void> {
    this.cancel?.();
    await Promise.all(this.working);
    await this.guarded(async () => this.haltClock());
  }

  /** The lock as it is at this moment, under the rules now in force. Throws StoreError. */
  look(asked: Key): LockView {
    const key = this.current(asked);
    if (!key.unlock) return { state: 'open' };
    this.runClock();
    this.locks.apply(key, { type: 'tick' });
    return this.locks.view(key);
  }

  /** Somebody's decision, on the lock as it is at this moment. Returns the lock after it. */
  act(key: Key, event: Event, actor: Actor): LockView {
    this.runClock();
    this.locks.apply(this.current(key), event, actor);
    return this.look(key);
  }

  /** Throws `locked` unless the key is open. */
  requireOpen(key: Key): void {
    const { state, available_at, retry_at } = this.look(key);
    if (state === 'open') return;
    const message = state === 'denied' ? 'The owner has denied this request' : 'This key is locked';
    throw new Refusal('locked', message, { state, available_at, retry_at });
  }

  /** Opens a request, unless the key is open, denied or already asked for. `announce` throws if a backend fails. */
  async ask(key: Key, source: string, announce: (draft: Draft) => Promise<unknown>): Promise<void> {
    const { state, request } = this.look(key);
    if (state === 'open' || state === 'denied' || request) return;
    const asking =
      this.asking.get(key.id) ?? this.open(key, source, announce).finally(() => this.asking.delete(key.id));
    this.asking.set(key.id, asking);
    await asking;
  }

  private async open(asked: Key, source: string, announce: (draft: Draft) => Promise<unknown>): Promise<void> {
    const key = this.current(asked);
    const request = { id: randomUUID(), source, token: randomBytes(16).toString('hex') };
    const waits = key.unlock?.flatMap((rule) => rule.wait ?? []) ?? [];
    const outlook = waits.length > 0 ? `Its wait is ${formatDuration(Math.min(...waits))}.` : 'It is locked.';
    this.locks.apply(key, { type: 'ask', ...request });
    let confirmed = false;
    try {
      await announce({
        id: request.id,
        title: `Key requested: ${key.id}`,
        message: `Someone with the password asks for the key ${key.id}. ${outlook} Deny it if this is not right.`,
        facts: requestFacts(key, request, this.context.config()),
        urgent: true,
      });
      confirmed = true;
    } finally {
      this.locks.apply(this.current(key), { type: 'announced', id: request.id, confirmed }, { by: 'holder', source });
    }
  }

  /** A request that began before a reload must not judge a lock by the old rules. */
  private current(key: Key): Key {
    return this.context.config().keys.get(key.id) ?? key;
  }

  private tick(): void {
    this.guarded(async () => {
      this.runClock();
      for (const key of this.locks.keys()) this.locks.apply(key, { type: 'tick' });
      for (const sending of this.noticeSender.deliver()) this.guarded(() => sending);
    });
    this.cancel = this.context.clock.after(Math.max(this.saveEvery / 30, 100), () => this.tick());
  }

  private runClock(): void {
    const now = this.context.clock.mono();
    if (this.savedAt === undefined) this.locks.running.resume(2 * this.saveEvery);
    else if (now - this.savedAt >= this.saveEvery) this.locks.running.save(2 * this.saveEvery);
    else return;
    this.savedAt = now;
  }

  private haltClock(): void {
    if (this.savedAt !== undefined) this.locks.running.save(0);
    this.savedAt = undefined;
  }

  /** A failing database stops the locks where they are. The self-check tells the owner. */
  private guarded(work: () => Promise<void>): Promise<void> {
    const done: Promise<void> = work()
      .catch((error: unknown) => {
        const trouble = messageOf(error);
        if (trouble !== this.trouble) this.context.log.error({ forward: false }, `The locks stand still: ${trouble}`);
        this.trouble = trouble;
      })
      .finally(() => this.working.delete(done));
    this.working.add(done);
    return done;
  }
}
