// The stored locks. A change, its audit entries and the notices that it owes are written together or not at all.
import { randomUUID } from 'node:crypto';
import type { Context } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import { sha256 } from '../keys/file.ts';
import type { Table } from '../store/table.ts';
import type { Lock, UnlockRequest } from '../store/values.ts';
import { formatTime } from '../util/time.ts';
import { type Event, type News, step } from './machine.ts';
import { noticesFor } from './notices.ts';
import { RunningClock } from './running-clock.ts';
import { type LockView, viewLock } from './view.ts';

/** For the record: `holder`, `owner`, `command`, `link`, `token NAME`, `approver` or `restore`, and from where. */
export interface Actor {
  by: string;
  source?: string;
}

export class StoredLocks {
  readonly running: RunningClock;
  readonly outbox: Table<'outbox'>;
  private readonly table: Table<'lock'>;
  private readonly pauses: Table<'pause'>;

  constructor(private readonly context: Omit<Context, 'log'>) {
    this.running = new RunningClock(context.store, context.clock);
    this.outbox = context.store.table('outbox');
    this.table = context.store.table('lock');
    this.pauses = context.store.table('pause');
  }

  /** The keys that have unlock rules. */
  keys(): Key[] {
    return [...this.context.config().keys.values()].filter((key) => key.unlock);
  }

  get(key: Key): Lock {
    return this.table.get(key.id) ?? { open: false };
  }

  view(key: Key): LockView {
    return viewLock(this.get(key), key, this.running.now());
  }

  /** The request that a deny link belongs to. Digests are compared, so the time taken says nothing of a token. */
  findRequest(token: string): { key: Key; request: UnlockRequest } | undefined {
    for (const [id, { request }] of this.table.all()) {
      const key = this.context.config().keys.get(id);
      if (key?.unlock && request && sha256(request.token) === sha256(token)) return { key, request };
    }
    return undefined;
  }

  /** Only the daemon may pass `tick`: see RunningClock. */
  apply(key: Key, event: Event, actor?: Actor): News[] {
    const { store, config } = this.context;
    const next = (): { before: Lock; lock: Lock; news: News[] } => {
      const before = this.get(key);
      const policy = { ...key, pausedUntil: this.pauses.get('until') };
      return { before, ...step(before, event, policy, this.running.now()) };
    };
    // Most ticks change nothing, and need no write.
    const trial = event.type === 'tick' && next();
    if (trial && JSON.stringify(trial.lock) === JSON.stringify(trial.before)) return [];

    return store.db.transaction(() => {
      const { before, lock, news } = next();
      this.table.set(key.id, lock);
      const request = lock.request ?? before.request;
      for (const item of news) {
        const approver = item.event === 'approved' ? item.approver : undefined;
        store.audit.append({ event: item.event, key_id: key.id, request_id: request?.id, approver, ...actor });
        for (const notice of noticesFor(item, key, lock, config())) {
          const draft = { ...notice.draft, id: randomUUID() };
          this.outbox.set(`${key.id} ${notice.audience} ${notice.topic}`, { ...notice, draft });
        }
      }
      return news;
    });
  }

  /** With `pause`, silence starts to count only after that many milliseconds; 0 ends a pause. */
  checkIn(actor: Actor, pause?: number): void {
    const { store, clock } = this.context;
    const event = pause === undefined ? 'checkin' : pause > 0 ? 'paused' : 'resumed';
    store.db.transaction(() => {
      store.audit.append({ event, ...actor, until: pause ? formatTime(clock.wall() + pause) : undefined });
      if (pause !== undefined) this.pauses.set('until', this.running.now().run + pause);
      for (const key of this.keys()) this.apply(key, { type: 'checkin', pause }, actor);
    });
  }

  /** For a database that came from a backup: nothing is open or asked for, and the owner has just been seen. */
  afterRestore(): void {
    this.context.store.db.transaction(() => {
      this.prune();
      for (const name of this.outbox.all().keys()) this.outbox.set(name, undefined);
      for (const key of this.keys()) this.apply(key, { type: 'restored' }, { by: 'restore' });
    });
  }

  /** Forgets keys that have lost their rules, so that new rules do not meet an old request or opening. */
  prune(): void {
    const { keys } = this.context.config();
    for (const id of this.table.all().keys()) if (!keys.get(id)?.unlock) this.table.set(id, undefined);
  }
}
