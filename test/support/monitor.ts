// The monitor on a simulated clock, with a real config and database, and backends that live in memory.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import { onTestFinished, vi } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { SelfCheck } from '../../src/monitor/self-check.ts';
import { Notifier } from '../../src/notify/notifier.ts';
import { NotConfirmed } from '../../src/notify/transport/not-confirmed.ts';
import { Store } from '../../src/store/store.ts';
import { StoredLocks } from '../../src/unlock/stored-locks.ts';
import { makeSite } from './daemon.ts';

export const START = Date.parse('2030-01-01T00:00:00Z');

function simulatedClock() {
  const timers = new Set();
  const clock = {
    elapsed: 0,
    /** How far the system clock has been set forward or back. */
    skew: 0,
    fired: 0,
    wall: () => START + clock.elapsed + clock.skew,
    mono: () => clock.elapsed,
    after(ms, callback) {
      const timer = { due: clock.elapsed + Math.max(ms, 0), callback };
      timers.add(timer);
      return () => timers.delete(timer);
    },
    async pass(ms) {
      const end = clock.elapsed + ms;
      for (;;) {
        await setImmediate();
        const [next] = [...timers].sort((a, b) => a.due - b.due);
        if (!next || next.due > end) break;
        timers.delete(next);
        clock.elapsed = next.due;
        clock.fired++;
        next.callback();
      }
      clock.elapsed = end;
    },
  };
  return clock;
}

/**
 * Takes what `makeSite` takes, and starts. `faults[name]` is `{cause, retryAfter, only}`, where `only` may be
 * 'send' or 'probe'. `quotas[name]` is what a probe reports. Times are milliseconds since the start.
 */
export async function simulate(options) {
  const site = await makeSite(options);
  const clock = simulatedClock();
  const [faults, quotas, messages, tries, probes, logs] = [{}, {}, [], [], [], []];
  const fail = (name, act) => {
    const { cause, retryAfter, only = act } = faults[name] ?? {};
    if (cause && only === act) throw new NotConfirmed(cause, 'it failed', retryAfter);
  };
  const inMemory = ({ name }) => ({
    async send(alert) {
      tries.push({ name, at: clock.elapsed });
      fail(name, 'send');
      return { receipt: `m${messages.push({ ...alert, name, at: clock.elapsed })}` };
    },
    async probe() {
      probes.push({ name, at: clock.elapsed });
      fail(name, 'probe');
      return { proved: ['login'], unproved: ['delivery'], quota: quotas[name] };
    },
  });
  const config = loadConfig(site.file);
  config.stateDir = `${site.dir}/state`;
  for (const name of config.backends.keys()) config.backends.set(name, { name, label: name, type: 'memory' });
  const write = (fields, message) => logs.push({ ...fields, message });
  const log = { info: write, warn: write, error: write };

  const world = {
    ...{ site, clock, faults, quotas, messages, tries, probes, logs },
    pass: clock.pass,
    /** `backend: title` of each message since the last call. */
    news: () => messages.splice(0).map(({ name, title }) => `${name}: ${title}`),
    async restart(downtime = 0) {
      await world.monitor?.stop();
      world.store?.close();
      await clock.pass(downtime);
      world.store = new Store(config.stateDir, clock);
      world.store.db.keepLock();
      world.store.db.query('PRAGMA synchronous = OFF'); // A year has many writes.
      if (!options?.newRecord) world.store.table('store').set('new record', undefined);
      const context = { config: () => config, clock, store: world.store, log };
      world.notifier = new Notifier(context, (delivery) => world.monitor.onDelivery(delivery), inMemory);
      world.monitor = new SelfCheck(context, world.notifier, new StoredLocks(context));
      world.monitor.start();
    },
  };
  await world.restart();
  onTestFinished(() => world.store.close());
  return world;
}

/** For a real daemon, so that a test need not wait. */
export const QUICK = { interval: '300ms', failing_interval: '200ms', recover_after: '400ms' };

/** A heartbeat service. `calls` has 'up' or 'down' for each fetch; `answer` is `[status, body, headers]`. */
export async function startHeartbeat() {
  const service = { calls: [], answer: [200, 'OK'] };
  const server = createServer((request, response) => {
    service.calls.push(request.url.split('/').at(-1));
    const [status, body, headers] = service.answer;
    if (status) response.writeHead(status, headers).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const base = `http://127.0.0.1:${server.address().port}/planted-heartbeat-secret`;
  return Object.assign(service, {
    monitor: { ...QUICK, heartbeat_url: `${base}/up`, heartbeat_fail_url: `${base}/down` },
    /** Resolves once `count` more checks have ended with this result. */
    checks(result, count = 1) {
      const from = service.calls.length;
      return vi.waitUntil(() => service.calls.slice(from).filter((call) => call === result).length >= count, 45_000);
    },
  });
}
