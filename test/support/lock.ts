// One lock under the pure state machine, with a clock that the test moves.
import { step } from '../../src/unlock/machine.ts';
import { outlook } from '../../src/unlock/outlook.ts';
import { warningName } from '../../src/unlock/rules.ts';
import { viewLock } from '../../src/unlock/view.ts';
import { DAY, formatTime, HOUR } from '../../src/util/time.ts';

export const WAIT = { wait: 7 * DAY };
export const TWO = { approvals: 2, within: HOUR };
export const SILENCE = { silence: 60 * DAY, grace: 3 * DAY };

/** A lock under these rules. It stays open for a day, and a denial lasts for a day. */
export function lockWith(...unlock) {
  // No clock starts at zero, so that a sum cannot pass for a difference.
  const now = { run: 100 * DAY, wall: 1000 * DAY, outage: DAY };
  let events = [];
  const lock = {
    now,
    policy: {
      unlock,
      open_for: DAY,
      deny_for: DAY,
      approvers: new Map(Object.entries({ ana: {}, bo: {}, cy: {} })),
      password_hash: 'first',
    },
    state: { open: false },
    /** Returns whether the lock is open after the input. */
    send(type, fields) {
      const result = step(lock.state, { type, ...fields }, lock.policy, { ...now });
      lock.state = result.lock;
      events.push(...result.events);
      return lock.state.open;
    },
    /** The events since the last call of this or `logged`. */
    takeEvents() {
      const taken = events;
      events = [];
      return taken;
    },
    logged: () => lock.takeEvents().map(({ event }) => event),
    /** Moves the running clock and the system clock, without a tick. */
    move(run, wall = run) {
      now.run += run;
      now.wall += wall;
    },
    openAfter(run, wall) {
      lock.move(run, wall);
      return lock.send('tick');
    },
    /** That much time passes with the public address down. */
    openAfterOutage(run) {
      now.outage += run;
      return lock.openAfter(run);
    },
    /** Returns whether the lock is open after the edit. */
    edit(...rules) {
      lock.policy.unlock = rules;
      return lock.send('tick');
    },
    ask: (id = 'first') => lock.send('ask', { id, source: '192.0.2.1', token: `token of ${id}` }),
    request(id = 'first', { unheard } = {}) {
      lock.ask(id);
      lock.send('announced', { id, confirmed: true, unheard });
    },
    /** Returns whether the lock is open after the approvals. */
    approve(...names) {
      for (const name of names) lock.send('approve', { name });
      return lock.send('tick');
    },
    confirmWarning: (rule = SILENCE, type = 'warned') =>
      lock.send(type, { warning: warningName(rule), since: lock.state.silence.since }),
    /** Lets the silence run out, and confirms its warning. */
    warn(rule = SILENCE) {
      lock.openAfter(rule.silence);
      lock.confirmWarning(rule);
    },
    view: (addressDown) => viewLock(lock.state, lock.policy, now, addressDown),
    outlook: () => outlook(lock.state, lock.policy, now),
    /** The time that is so far from now, as a view gives it. */
    timeIn: (milliseconds) => formatTime(now.wall + milliseconds),
  };
  lock.send('tick');
  return lock;
}
