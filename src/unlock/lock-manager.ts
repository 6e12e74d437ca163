// The daemon's side of the locks: it runs their clock, answers a release's question, and opens requests.
import { randomBytes, randomUUID } from 'node:crypto';
import type { Context } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import { currentKey, loginOf } from '../keys/key-identity.ts';
import type { Notifier } from '../notify/notifier.ts';
import type { Message, UnlockRequest } from '../store/values.ts';
import { messageOf } from '../util/errors.ts';
import { Refusal } from '../util/refusal.ts';
import { MINUTE, SECOND } from '../util/time.ts';
import type { News } from './machine.ts';
import { NoticeSender } from './notice-sender.ts';
import { audienceOf, requestAlert } from './notices.ts';
import { StoredLocks } from './stored-locks.ts';

type Announce = (draft: Message) => Promise<unknown>;

function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}

export class LockManager {
  readonly locks: StoredLocks;
  private readonly noticeSender: NoticeSender;
  private readonly asking = new Map<string, Promise<void>>();
  private readonly working = new Set<Promise<void>>();
  /** Between two looks at every lock. They only bring notices on time: a request looks at its own lock. */
  private sweepEvery = MINUTE;
  private nextSweep = 0;
  private trouble?: string;
  private cancel?: () => void;

  constructor(
    private readonly context: Context,
    private readonly notifier: Notifier,
  ) {
    this.locks = new StoredLocks(context, (key, news, request) => this.onChange(key, news, request));
    this.noticeSender = new NoticeSender(context, this.locks, notifier);
  }

  /** At start, and after each reload. */
  start(): void {
    const keys = this.locks.keys();
    const rules = keys.flatMap((key) => key.unlock ?? []);
    const shortestRule = Math.min(
      ...rules.flatMap(({ wait, silence, grace }) => [wait ?? Infinity, silence ? Math.min(silence, grace) : Infinity]),
    );
    const shortest = Math.min(shortestRule, ...keys.map((key) => key.open_for));
    this.sweepEvery = clamp(shortest / 100, 100, 5 * MINUTE);
    this.nextSweep = 0;
    this.cancel?.();
    this.noticeSender.hurry();
    if (keys.length === 0) {
      this.guarded(async () => this.locks.running.stop());
      this.guarded(async () => this.locks.catchUp());
      return;
    }
    // A crash loses at most a hundredth of the shortest wait.
    const saveEvery = clamp(shortestRule / 100, SECOND, MINUTE);
    this.locks.running.start(saveEvery);
    this.tick(Math.max(saveEvery / 30, 100));
  }

  async stop(): Promise<void> {
    this.cancel?.();
    await Promise.all(this.working);
    await this.guarded(async () => this.locks.running.stop());
  }

  /** Throws `locked` unless the key is open. */
  requireOpen(key: Key): void {
    const { state, available_at, delayed, retry_at } = this.locks.look(key);
    if (state === 'open') return;
    const message = state === 'denied' ? 'The owner has denied this request' : 'This key is locked';
    throw new Refusal('locked', message, { state, available_at, delayed, retry_at });
  }

  /** Opens a request, unless the key is open, denied or already asked for. `announce` throws if a backend fails. */
  async ask(key: Key, source: string, announce: Announce): Promise<void> {
    const { state, request } = this.locks.look(key);
    if (state === 'open' || state === 'denied' || request) return;
    const name = `${key.id} ${loginOf(key)}`;
    const asking = this.asking.get(name) ?? this.open(key, source, announce).finally(() => this.asking.delete(name));
    this.asking.set(name, asking);
    await asking;
  }

  private async open(asked: Key, source: string, announce: Announce): Promise<void> {
    const config = this.context.config();
    const key = currentKey(asked, config);
    if (!key) return;
    const request = { id: randomUUID(), source, token: randomBytes(16).toString('hex') };
    this.locks.act(key, { type: 'ask', ...request });
    let confirmed = false;
    try {
      await announce(requestAlert(key, request, config));
      confirmed = true;
    } finally {
      const unheard = !asked.backends.some((name) => config.owner?.backends.includes(name));
      this.locks.act(key, { type: 'announced', id: request.id, confirmed, unheard }, { by: 'holder', source });
    }
    // At once, since the wait stands still until the owner has been told.
    this.guarded(async () => this.deliver());
  }

  private onChange(key: Key, news: News[], request: UnlockRequest | undefined): void {
    // What fell due for one key may have for others, and the owner should hear of them together.
    if (news.length > 0) this.nextSweep = 0;
    if (request && news.some(({ event }) => event === 'denied' || event === 'granted')) {
      const told = (['alerted', 'approvers'] as const).flatMap((who) => audienceOf(who, key, this.context.config()));
      this.guarded(() => this.notifier.cancel([...new Set(told)], request.id));
    }
  }

  private tick(every: number): void {
    const { clock } = this.context;
    this.guarded(async () => {
      this.locks.catchUp();
      if (clock.mono() >= this.nextSweep) {
        this.locks.applyAll(this.locks.keys().map((key) => [key, { type: 'tick' }]));
        this.nextSweep = clock.mono() + this.sweepEvery;
      }
      this.deliver();
    });
    this.cancel = clock.after(every, () => this.tick(every));
  }

  private deliver(): void {
    for (const sending of this.noticeSender.deliver()) this.guarded(() => sending);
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
