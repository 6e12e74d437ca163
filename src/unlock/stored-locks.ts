// The locks and freezes in the database. A change, its audit entries and its notices are written in one transaction.
// Every method throws a StoreError when the database cannot be used.

import { randomUUID } from 'node:crypto';
import type { CommandContext } from '../config/context.ts';
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import { currentKey } from '../keys/key-identity.ts';
import type { Table } from '../store/table.ts';
import type { Freeze, Lock, Moment, Notice, UnlockRequest } from '../store/values.ts';
import { sha256 } from '../util/sha256.ts';
import { formatTime } from '../util/time.ts';
import type { LockEvent, LockInput } from './events.ts';
import { followKeys } from './key-changes.ts';
import { step } from './machine.ts';
import { noticesFor } from './notices.ts';
import { RunningClock } from './running-clock.ts';
import { StoredSuccessions } from './stored-successions.ts';
import { TokenLimit } from './token-limit.ts';
import { type LockView, viewLock } from './view.ts';

/** Who caused a change, for the audit log. */
export interface Actor {
  /** `holder`, `owner`, `command`, `link`, `token NAME`, `approver` or `restore`. */
  by: string;
  /** The client's address. */
  source?: string;
}

/** `request` is the one that is open, or that this change ended. */
export type ChangeListener = (key: Key, events: LockEvent[], request: UnlockRequest | undefined) => void;

interface Change {
  before: Lock;
  lock: Lock;
  events: LockEvent[];
  changed: boolean;
}

export class StoredLocks {
  readonly running: RunningClock;
  readonly successions: StoredSuccessions;
  readonly tokenLimit: TokenLimit;
  readonly outbox: Table<'outbox'>;
  private readonly table: Table<'lock'>;
  private readonly freezes: Table<'freeze'>;
  private readonly pauses: Table<'pause'>;
  /** The last config whose added, renamed and removed keys have been stored. */
  private followed?: Config;

  constructor(
    private readonly context: CommandContext,
    private readonly onChange?: ChangeListener,
  ) {
    const { store, clock } = context;
    this.running = new RunningClock(store, clock);
    this.successions = new StoredSuccessions(context);
    this.tokenLimit = new TokenLimit(context, this.running);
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

  /**
   * Saves the running clock, and stores any change of keys. Every decision starts with this, in case the database
   * could not be written at the reload.
   */
  catchUp(): void {
    this.running.advance();
    const config = this.context.config();
    if (this.followed === config) return;
    // This may be the first use of the database, and on a full disk only a transaction makes room to open it.
    this.context.store.db.transaction(() => followKeys(this.context, this.running.now().run));
    this.tokenLimit.followConfig();
    // An enclosing transaction could still be rolled back.
    if (!this.context.store.db.inTransaction()) this.followed = config;
  }

  /** Brings the lock up to date and describes it. `asked` may be from before a reload: the current rules apply. */
  look(asked: Key): LockView {
    const key = currentKey(asked, this.context.config());
    if (!(key ?? asked).unlock) return { state: 'open' };
    if (!key) return { state: 'locked' };
    this.catchUp();
    const now = this.running.now();
    return viewLock(this.apply(key, { type: 'tick' }, undefined, now), key, now, this.running.inOutage());
  }

  /** Applies one input to the lock, and describes the result. */
  act(asked: Key, input: LockInput, actor?: Actor): LockView {
    const key = currentKey(asked, this.context.config());
    this.catchUp();
    if (key?.unlock) this.apply(key, input, actor, this.running.now());
    return this.look(asked);
  }

  /** Applies inputs to many locks at the same moment, so that their silences stay in step. */
  applyAll(inputs: [Key, LockInput][], actor?: Actor): void {
    this.catchUp();
    const now = this.running.now();
    const pausedUntil = this.pauses.get('until');
    const changing = inputs.filter(([key, input]) => this.next(key, input, now, pausedUntil).changed);
    if (changing.length === 0) return;
    this.context.store.db.transaction(() => {
      for (const [key, input] of changing) this.apply(key, input, actor, now);
    });
  }

  /**
   * Checks in for every key. With `pause`, silence counts only after that many milliseconds, and 0 ends a pause.
   * With `age`, the check-in was made that many milliseconds ago on another host.
   */
  checkIn(actor: Actor, { pause, age }: { pause?: number; age?: number } = {}): void {
    const { store, clock } = this.context;
    const pauseEvent = pause === 0 ? 'resumed' : 'paused';
    const event = pause === undefined ? 'checkin' : pauseEvent;
    this.catchUp();
    store.db.transaction(() => {
      const until = pause ? formatTime(clock.wall() + pause) : undefined;
      const made_at = age === undefined ? undefined : new Date(clock.wall() - age).toISOString();
      store.audit.append({ event, ...actor, until, made_at });
      if (pause !== undefined) this.pauses.set('until', this.running.now().run + pause);
      this.applyAll(
        this.keys().map((key) => [key, { type: 'checkin', pause, age }]),
        actor,
      );
    });
  }

  /** Milliseconds until the pause ends. It is 0 or less if there is none. */
  pauseLeft(): number {
    return (this.pauses.get('until') ?? 0) - this.running.now().run;
  }

  /** Finds the key and request of a deny link. If the request has been denied, it returns only the key. */
  findRequest(token: string): { key: Key; request?: UnlockRequest } | undefined {
    // Comparing digests prevents a timing attack on the token.
    const matches = (other: string | undefined): boolean => other !== undefined && sha256(other) === sha256(token);
    for (const [id, { request, deniedToken }] of this.table.all()) {
      const key = this.context.config().keys.get(id);
      if (key?.unlock && matches(request?.token)) return { key, request };
      if (key?.unlock && matches(deniedToken)) return { key };
    }
    return undefined;
  }

  freezeOf(key: Key): Freeze | undefined {
    this.catchUp();
    return this.freezes.get(key.id);
  }

  /** Skips the keys that are in that state already. */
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

  /** Puts a notice into the outbox, in place of an unsent one on the same topic. */
  enqueue(notice: Notice): void {
    const draft = { ...notice.draft, id: randomUUID() };
    this.outbox.set(`${notice.key_id} ${notice.audience} ${notice.topic}`, { ...notice, draft });
  }

  private next(key: Key, input: LockInput, now: Moment, pausedUntil: number | undefined): Change {
    const before = this.get(key);
    const { lock, events } = step(before, input, { ...key, pausedUntil }, now);
    return { before, lock, events, changed: events.length > 0 || JSON.stringify(lock) !== JSON.stringify(before) };
  }

  /** Returns the lock after the input. Most ticks change nothing, and need no write. */
  private apply(key: Key, input: LockInput, actor: Actor | undefined, now: Moment): Lock {
    const { store, config } = this.context;
    const { before, lock, events, changed } = this.next(key, input, now, this.pauses.get('until'));
    if (!changed) return lock;
    const request = lock.request ?? before.request;
    store.db.transaction(() => {
      this.table.set(key.id, lock);
      for (const event of events) {
        const approver = 'approver' in event ? event.approver : undefined;
        const reason = event.event === 'request_opened' ? request?.reason : undefined;
        store.audit.append({ event: event.event, key_id: key.id, request_id: request?.id, approver, reason, ...actor });
        for (const notice of noticesFor(event, key, { before, lock }, config())) this.enqueue(notice);
      }
    });
    this.onChange?.(key, events, request);
    return lock;
  }
}
