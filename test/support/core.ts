// The real locks, release steps and database in the test's process, with a clock that the test moves and backends that
// live in memory. There are no sockets and no config files, so a test takes milliseconds.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { RateLimiter } from '../../src/auth/rate-limiter.ts';
import { Store } from '../../src/store/store.ts';
import { LockManager } from '../../src/unlock/lock-manager.ts';
import { DAY, MINUTE } from '../../src/util/time.ts';
import { tempDir } from './cli.ts';

/** Its timers run only in `pass`. */
export function manualClock() {
  const timers = new Set();
  const clock = {
    elapsed: 0,
    wall: () => Date.parse('2030-01-01T00:00:00Z') + clock.elapsed,
    mono: () => DAY + clock.elapsed,
    after(delay, callback) {
      const timer = { due: clock.elapsed + Math.max(delay, 0), callback };
      timers.add(timer);
      return () => timers.delete(timer);
    },
    async pass(time) {
      const end = clock.elapsed + time;
      for (;;) {
        await setImmediate();
        const [next] = [...timers].sort((a, b) => a.due - b.due);
        if (!next || next.due > end) break;
        timers.delete(next);
        clock.elapsed = Math.max(clock.elapsed, next.due);
        next.callback();
      }
      clock.elapsed = end;
    },
  };
  return clock;
}

/** A clock, a log and a database. `lines` has what was logged, and `entries` reads the audit log. */
export function makeContext(config) {
  const clock = manualClock();
  const dir = tempDir();
  const store = new Store(dir, clock);
  store.db.keepLock();
  store.db.query('PRAGMA synchronous = OFF');
  onTestFinished(() => store.close());
  const lines = [];
  const logAt = (level) => (fields, message) => lines.push({ level, message, ...fields });
  const log = { info: logAt('info'), warn: logAt('warn'), error: logAt('error') };
  /** The oldest first, without their number and time. */
  const entries = (event) =>
    store.audit
      .recent(1000)
      .reverse()
      .filter((entry) => !event || entry.event === event)
      .map(({ seq, time, ...entry }) => entry);
  return { config: () => config, clock, store, log, dir, lines, entries };
}

/** `keys` has the options of each key by its id. Each key alerts `a` and `b`, and the owner reads `o`. */
export function makeCore(keys, options = {}) {
  const context = makeContext();
  const toKey = (id, { file = 'key', ...more }) => ({
    ...{ id, route: `/${id}`, file: join(context.dir, file), username: id, password_hash: 'hash' },
    ...{ backends: ['a', 'b'], holder_backends: [], approvers: new Map(), open_for: DAY, deny_for: DAY, ...more },
  });
  let config;
  const core = {
    ...context,
    config: () => config,
    key: (id) => config.keys.get(id),
    /** Replaces the config, without a restart of the timer. */
    edit(keys, more) {
      config = {
        keys: new Map(Object.entries(keys).map(([id, key]) => [id, toKey(id, key)])),
        owner: { route: '/owner', backends: ['o'] },
        backends: new Map(),
        server: { public_url: 'https://keys.example.org' },
        limits: { releases_per_minute: 10 },
        ...options,
        ...more,
      };
    },
    /** Every message that was tried, with its recipients in `to`. */
    sent: [],
    /** The names of the backends that do not confirm. */
    failing: [],
    /** If it is set, it runs once, while the next message is being sent. */
    duringSend: undefined,
    cancelled: [],
    notifier: {
      async send(to, message) {
        if (to.length > 0) core.sent.push({ to, ...message });
        const during = core.duringSend;
        core.duringSend = undefined;
        await during?.();
        return to.map((backend) =>
          core.failing.includes(backend)
            ? { backend, ok: false, error: 'refused' }
            : { backend, ok: true, receipt: `receipt of ${backend}` },
        );
      },
      cancel: async (...args) => core.cancelled.push(args),
      quotaIsLow: () => false,
    },
    attempts: new RateLimiter(context.clock, MINUTE),
    faults: [],
    onFault: (key, code) => core.faults.push([key.id, code]),
    blocked: [],
    onBlockedKey: (key, source, { code }) => core.blocked.push([key.id, source, code]),
    opened: [],
    onOpened: (key) => core.opened.push(key.id),
  };
  writeFileSync(join(context.dir, 'key'), 'the secret');
  core.edit(keys);
  core.lockManager = new LockManager(core, core.notifier);
  core.locks = core.lockManager.locks;
  core.lockManager.start();
  return core;
}
