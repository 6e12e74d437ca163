// The stored locks and freezes. A change, its audit entries and the notices that it owes are written together or not
// at all. Every method throws StoreError when the database cannot be used.
import { randomUUID } from 'node:crypto';
import type { CommandContext } from '../config/context.ts';
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import { currentKey } from '../keys/key-identity.ts';
import type { Table } from '../store/table.ts';
import type { Freeze, Lock, Moment, UnlockRequest } from '../store/values.ts';
import { sha256 } from '../util/sha256.ts';
import { formatTime } from '../util/time.ts';
import { followKeys } from './key-changes.ts';
import { type Event, type News, step } from './machine.ts';
import { noticesFor } from './notices.ts';
import { RunningClock } from './running-clock.ts';
import { type LockView, viewLock } from './view.ts';

/** For the record: `holder`, `owner`, `command`, `link`, `token NAME`, `approver` or `restore`, and from where. */
export interface Actor {
  by: string;
  source?: string;
}

/** `request` is the one that is open, or that this change ended. */
export type ChangeListener = (key: Key, news: News[], request: UnlockRequest | undefined) => void;

interface Change {
  before: Lock;
  lock: Lock;
  news: News[];
  changed: boolean;
}

export class StoredLocks {
  readonly running: RunningClock;
  readonly outbox: Table<'outbox'>;
  private readonly table: Table<'lock'>;
  private readonly freezes: Table<'freeze'>;
  private readonly pauses: Table<'pause'>;
  /** The config whose keys the store was last brought in line with. */
  private followed?: Config;

  constructor(
    private readonly context: CommandContext,
    private readonly onChange?: ChangeListener,
  ) {
    const { store, clock } = context;
    this.running = new RunningClock(store, clock);
    this.outbox = store.table('outbox');
    this.table = store.table('lock');
    this.freezes = store.table('freeze');
    this.pauses = store.table('pause');
  }

  /** The keys that have unlock rules. */
  keys(): Key[] {
    return [...this.context.config().keys.values()].filter((key) => key.unlock);
  }

  get(key: Key): Lock {
    return this.table.get(key.id) ?? { open: false };
  }

  /** Comes before any judgement, so that a change of keys which could not be stored at the reload is not missed. */
  catchUp(): void {
    this.running.advance();
    const config = this.context.config();
    if (this.followed === config) return;
    // Even reading may be the first use, and on a full disk only a transaction makes room to open the database.
    this.context.store.db.transaction(() => followKeys(this.context, this.running.now().run));
    // Inside a larger transaction it may yet be undone.
    if (!this.context.store.db.inTransaction()) this.followed = config;
  }

  /** The lock as it is at this moment. A request that began before a reload is judged by the rules now in force. */
  look(asked: Key): LockView {
    const key = currentKey(asked, this.context.config());
    if (!(key ?? asked).unlock) return { state: 'open' };
    if (!key) return { state: 'locked' };
    this.catchUp();
    const now = this.running.now();
    return viewLock(this.apply(key, { type: 'tick' }, undefined, now), key, now, this.running.inOutage());
  }

  /** Somebody's decision, on the lock as it is at this moment. Returns the lock after it. */
  act(asked: Key, event: Event, actor?: Actor): LockView {
    const key = currentKey(asked, this.context.config());
    this.catchUp();
    if (key?.unlock) this.apply(key, event, actor, this.running.now());
    return this.look(asked);
  }

  /** Events for many keys at one and the same moment, so that a silence stays one silence for all of them. */
  applyAll(events: [Key, Event][], actor?: Actor): void {
    this.catchUp();
    const now = this.running.now();
    const pausedUntil = this.pauses.get('until');
    const changing = events.filter(([key, event]) => this.next(key, event, now, pausedUntil).changed);
    if (changing.length === 0) return;
    this.context.store.db.transaction(() => {
      for (const [key, event] of changing) this.apply(key, event, actor, now);
    });
  }

  /** With `pause`, silence starts to count only after that many milliseconds; 0 ends a pause. */
  checkIn(actor: Actor, pause?: number): void {
    const { store, clock } = this.context;
    const event = pause === undefined ? 'checkin' : pause > 0 ? 'paused' : 'resumed';
    this.catchUp();
    store.db.transaction(() => {
      store.audit.append({ event, ...actor, until: pause ? formatTime(clock.wall() + pause) : undefined });
      if (pause !== undefined) this.pauses.set('until', this.running.now().run + pause);
      this.applyAll(
        this.keys().map((key) => [key, { type: 'checkin', pause }]),
        actor,
      );
    });
  }

  /** Milliseconds; 0 or less where there is no pause. */
  pauseLeft(): number {
    return (this.pauses.get('until') ?? 0) - this.running.now().run;
  }

  /** The key and open request of a deny link; the key alone if it was denied. Digests keep the token out of the timing. */
  findRequest(token: string): { key: Key; request?: UnlockRequest } | undefined {
    const matches = (other: string | undefined): boolean => other !== undefined && sha256(other) === sha256(token);
    for (const [id, { request, deniedToken }] of this.table.all()) {
      const key = this.context.config().keys.get(id);
      if (key?.unlock && matches(request?.token)) return { key, request };
      if (key?.unlock && matches(deniedToken)) return { key };
    }
    return undefined;
  }

  /** The freeze of a key that has left the config may have moved to any key with its file. */
  freezeOf(asked: Key): Freeze | undefined {
    this.catchUp();
    const config = this.context.config();
    const key = currentKey(asked, config);
    const candidates = key ? [key] : [asked, ...[...config.keys.values()].filter(({ file }) => file === asked.file)];
    return candidates.map(({ id }) => this.freezes.get(id)).find((freeze) => freeze !== undefined);
  }

  /** Keys that are in that state already are left as they are. */
  setFrozen(keys: Key[], frozen: boolean, actor: Actor): void {
    const { store, clock } = this.context;
    this.catchUp();
    store.db.transaction(() => {
      for (const { id } of keys.filter((key) => (this.freezeOf(key) !== undefined) !== frozen)) {
        this.freezes.set(id, frozen ? { at: clock.wall() } : undefined);
        store.audit.append({ event: frozen ? 'frozen' : 'unfrozen', key_id: id, ...actor });
      }
    });
  }

  private next(key: Key, event: Event, now: Moment, pausedUntil: number | undefined): Change {
    const before = this.get(key);
    const { lock, news } = step(before, event, { ...key, pausedUntil }, now);
    return { before, lock, news, changed: news.length > 0 || JSON.stringify(lock) !== JSON.stringify(before) };
  }

  /** Returns the lock after the event. Most ticks change nothing, and need no write. */
  private apply(key: Key, event: Event, actor: Actor | undefined, now: Moment): Lock {
    const { store, config } = this.context;
    const { before, lock, news, changed } = this.next(key, event, now, this.pauses.get('until'));
    if (!changed) return lock;
    const request = lock.request ?? before.request;
    store.db.transaction(() => {
      this.table.set(key.id, lock);
      for (const item of news) {
        const approver = 'approver' in item ? item.approver : undefined;
        store.audit.append({ event: item.event, key_id: key.id, request_id: request?.id, approver, ...actor });
        for (const notice of noticesFor(item, key, { before, lock }, config())) {
          const draft = { ...notice.draft, id: randomUUID() };
          this.outbox.set(`${key.id} ${notice.audience} ${notice.topic}`, { ...notice, draft });
        }
      }
    });
    this.onChange?.(key, news, request);
    return lock;
  }
}
