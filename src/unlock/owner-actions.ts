// What the owner can do. The owner's routes, the control socket and commands without a daemon all use this.

import type { CommandContext } from '../config/context.ts';
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import { unlessBroken } from '../store/faults.ts';
import { Refusal } from '../util/refusal.ts';
import { suggest } from '../util/suggest.ts';
import { oneLine } from '../util/text.ts';
import { formatTime, MINUTE, parseDuration, parseTime, whyNoDuration, whyNoTime } from '../util/time.ts';
import { type Activity, readActivity } from './activity.ts';
import type { Actor, StoredLocks } from './stored-locks.ts';
import type { LockView } from './view.ts';

export type KeyLock = LockView & { key_id: string; frozen?: true };
export type KeySilence = NonNullable<LockView['silence']> & { key_id: string };

/** Why a check-in by token did not count: `owner.confirm_every` has passed, or this host has a later check-in. */
export type NotCounted = 'confirmation_needed' | 'not_latest';

export interface TokenCheckIn {
  name: string;
  /** The token's digest, as the config has it. */
  hash: string;
  source: string;
  /** Set if another host has forwarded the check-in: how many milliseconds ago it was made there. */
  age?: number;
}

/** How the daemon hears of an action that it must follow up. */
export interface ActionListener {
  onCheckIn(): void;
  onPause(): void;
}

export function keyNamed(id: string, { keys }: Config): Key {
  const key = keys.get(id);
  if (key) return key;
  throw new Refusal('not_found', `There is no key "${oneLine(id, 64)}". ${suggest(id, [...keys.keys()])}`);
}

/** The length of a pause in milliseconds. `end` is a date, a time or a duration. */
function pauseLength(end: string, now: number): number {
  const length = parseDuration(end.replace(/^\s*in\s/i, '')) ?? (parseTime(end) ?? Number.NaN) - now;
  if (length > 0) return length;
  if (!Number.isNaN(length)) throw new Refusal('bad_request', 'The end of a pause must lie in the future');
  const needed = 'A pause needs an end: a date such as 2031-01-31, or a duration such as 30d';
  const cause = whyNoDuration(end) ?? whyNoTime(end);
  throw new Refusal('bad_request', cause ? `${needed}. ${cause.replace(/\.$/, '')}` : needed);
}

/** If a method throws a Refusal or a StoreError, it has changed nothing. */
export class OwnerActions {
  constructor(
    private readonly context: CommandContext,
    private readonly locks: StoredLocks,
    private readonly listener?: ActionListener,
  ) {}

  /** A personal check-in: by login, by the link in a reminder, or by command. */
  checkIn(actor: Actor): void {
    this.ownerSeen(actor);
    this.context.store.db.transaction(() => {
      this.locks.checkIn(actor);
      this.locks.tokenLimit.renew();
      this.queueForwarding();
    });
    this.listener?.onCheckIn();
  }

  /** Returns undefined if the check-in counted, and otherwise the reason. */
  checkInByToken({ name, hash, source, age }: TokenCheckIn): NotCounted | undefined {
    const { store, clock } = this.context;
    const actor = { by: `token ${name}`, source };
    this.locks.catchUp();
    const reason = this.whyNotCounted(age);
    if (!reason) this.ownerSeen(actor);
    store.db.transaction(() => {
      store.table('token').set(hash.toLowerCase(), clock.wall());
      if (reason) return void store.audit.append({ event: 'checkin_not_counted', ...actor, reason });
      this.locks.checkIn(actor, { age });
      // A check-in that was forwarded to this host goes no further, so hosts that list each other cannot loop.
      if (age === undefined) this.queueForwarding();
    });
    if (!reason && age === undefined) this.listener?.onCheckIn();
    return reason;
  }

  /** Returns the time at which the pause ends. */
  pause(end: string, actor: Actor): string {
    const now = this.context.clock.wall();
    const length = pauseLength(end, now);
    this.setPause(length, actor);
    return formatTime(now + length);
  }

  /** A shorter pause lets keys open sooner, so it needs a one-time code, as `resume` does. */
  wouldShortenPause(end: string): boolean {
    return pauseLength(end, this.context.clock.wall()) < this.locks.pauseLeft();
  }

  resume(actor: Actor): void {
    this.setPause(0, actor);
  }

  decide(id: string, type: 'grant' | 'deny', actor: Actor): KeyLock {
    const key = keyNamed(id, this.context.config());
    if (!key.unlock) {
      const remedy = 'To stop it, freeze it or set "disabled: true"; to decide on each request, "unlock: []".';
      throw new Refusal('no_unlock_rules', `${id} has no unlock rules, so its password alone opens it. ${remedy}`);
    }
    this.ownerSeen(actor);
    return { key_id: id, ...this.locks.act(key, { type }, actor), frozen: this.locks.freezeOf(key) && true };
  }

  /** Returns the ids of the keys. */
  setFrozen(ids: string[] | 'all', frozen: boolean, actor: Actor): string[] {
    const config = this.context.config();
    const keys = ids === 'all' ? [...config.keys.values()] : ids.map((id) => keyNamed(id, config));
    this.ownerSeen(actor);
    this.locks.setFrozen(keys, frozen, actor);
    return keys.map(({ id }) => id);
  }

  /** Every action of the owner ends the handovers to successors. A fault in that must not stop the action itself. */
  ownerSeen({ by }: Actor): void {
    unlessBroken(() => this.locks.successions.restartAll(by));
  }

  /** Releases since the last check-in, or with `justCheckedIn` since the one before it, and running requests. */
  activity(justCheckedIn: boolean): Activity {
    return readActivity(this.context, this.locks, justCheckedIn);
  }

  /** When each key with a silence rule needs the next check-in. */
  silences(): KeySilence[] {
    return this.locks.keys().flatMap((key) => {
      const { silence } = this.locks.look(key);
      return silence ? [{ key_id: key.id, ...silence }] : [];
    });
  }

  private setPause(length: number, actor: Actor): void {
    this.ownerSeen(actor);
    this.context.store.db.transaction(() => {
      this.locks.checkIn(actor, { pause: length });
      this.locks.tokenLimit.renew();
    });
    this.listener?.onPause();
  }

  private whyNotCounted(age: number | undefined): NotCounted | undefined {
    if (this.locks.tokenLimit.timeLeft() <= 0) return 'confirmation_needed';
    if (age === undefined) return undefined;
    const last = this.context.store.audit.lastCheckIn();
    const ageOfLast = last === undefined ? Infinity : this.context.clock.wall() - Date.parse(last);
    // A check-in that is sent again can seem a little newer, by the time in transit and the drift of two clocks.
    const margin = Math.min(age / 1000, MINUTE);
    // A last check-in in the future was made while the system clock was wrong, and must not block all later ones.
    return ageOfLast >= 0 && ageOfLast <= age + margin ? 'not_latest' : undefined;
  }

  private queueForwarding(): void {
    const { store, clock, config } = this.context;
    if (config().owner?.forward_checkins) store.table('checkin').set('to forward', clock.wall());
  }
}
