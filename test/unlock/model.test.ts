// The real lock manager, notices and database on a simulated clock, checked against a separate model.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Store } from '../../src/store/store.ts';
import { LockManager } from '../../src/unlock/lock-manager.ts';
import { tempDir } from '../support/cli.ts';

const SECOND = 1000;
const TICK = 500;
/** A crash loses the time since the last save, and a notice that failed is tried again within a few ticks. */
const SLACK = 3 * SECOND;

const seconds = (min, max) => fc.integer({ min, max }).map((n) => n * SECOND);
const rule = fc
  .record(
    { wait: seconds(4, 20), approvals: fc.integer({ min: 1, max: 2 }), silence: seconds(5, 25) },
    { requiredKeys: [] },
  )
  .filter((conditions) => Object.keys(conditions).length > 0)
  .chain((conditions) =>
    fc.tuple(seconds(8, 30), seconds(1, 8)).map(([within, grace]) => ({ ...conditions, within, grace })),
  );
const policy = fc.record({
  unlock: fc.array(rule, { maxLength: 3 }),
  open_for: seconds(8, 40),
  deny_for: seconds(0, 10),
});

const step = fc.oneof(
  { weight: 8, arbitrary: fc.record({ do: fc.constant('run'), ms: seconds(1, 12) }) },
  { weight: 4, arbitrary: fc.record({ do: fc.constant('ask') }) },
  { weight: 4, arbitrary: fc.record({ do: fc.constant('approve'), name: fc.constantFrom('ana', 'bo') }) },
  fc.record({ do: fc.constantFrom('deny', 'link', 'grant', 'checkin') }),
  fc.record({ do: fc.constant('pause'), ms: seconds(0, 10) }),
  fc.record({ do: fc.constant('backends'), up: fc.boolean() }),
  fc.record({ do: fc.constant('restart'), crash: fc.boolean(), down: seconds(0, 100_000) }),
  fc.record({ do: fc.constant('jump'), ms: fc.oneof(seconds(-30, 30), seconds(-1e8, 1e8)) }),
);

/** The daemon's parts, and what has truly happened, in true running time (`now`). */
class World {
  now = 0;
  mono = 0;
  wall = Date.UTC(2030, 0, 1);
  up = true;
  timer;
  /** Running time that crashes may have lost. */
  lost = 0;
  /** `asked`, `approved`, `granted`, `opened`, `deniedUntil`, `seen`, `warned` and `link`. */
  facts = { approved: [], deniedUntil: 0, seen: 0 };

  constructor(policy, store) {
    const approvers = new Map(['ana', 'bo'].map((name) => [name, { backends: [] }]));
    this.key = { id: 'k', route: '/k', backends: ['a'], holder_backends: [], approvers, ...policy };
    const config = {
      keys: new Map([['k', this.key]]),
      owner: { route: '/o', backends: ['o'] },
      backends: new Map(),
      server: { public_url: 'x' },
    };
    const after = (_, callback) => {
      this.timer = callback;
      return () => {};
    };
    const clock = { wall: () => this.wall, mono: () => this.mono, after };
    const log = { warn() {}, error: (_, message) => expect.unreachable(message) };
    const send = async (names, { title }) => {
      if (this.up && title.includes('overdue')) this.facts.warned ??= this.now;
      return names.map((backend) => ({ backend, ok: this.up }));
    };
    this.boot = () => {
      this.manager = new LockManager({ config: () => config, clock, store, log }, { send, cancel: async () => {} });
      this.manager.start();
    };
    this.boot();
  }

  /** `margin` asks for every condition to have held that much longer. */
  holds(margin) {
    const { asked, approved, seen, warned, granted, deniedUntil } = this.facts;
    const now = this.now - margin;
    const together = (within) =>
      approved.map(
        (one) =>
          new Set(approved.filter(({ at }) => at >= one.at && at - one.at <= within).map(({ name }) => name)).size,
      );
    const met = ({ wait, approvals, within, silence, grace }) =>
      (!wait || now >= asked + wait) &&
      (!approvals || Math.max(0, ...together(within + this.lost)) >= approvals) &&
      (!silence || (now >= seen + silence + grace && now >= warned + grace));
    return granted !== undefined || (now >= deniedUntil && this.key.unlock.some(met));
  }

  checkIn(pause) {
    this.facts.seen = pause === undefined ? Math.max(this.facts.seen, this.now) : this.now + pause;
    this.facts.warned = undefined;
  }

  async take(step, look) {
    const { manager, key, facts } = this;
    const actor = { by: 'test' };
    const denied = { asked: undefined, approved: [], granted: undefined, deniedUntil: this.now + key.deny_for };
    switch (step.do) {
      case 'run':
        for (let left = step.ms; left > 0; left -= TICK) {
          for (const time of ['now', 'mono', 'wall']) this[time] += TICK;
          this.timer();
          await new Promise(setImmediate);
          look();
        }
        return;
      case 'ask': {
        const announce = async (draft) => {
          if (!this.up) throw new Error('not confirmed');
          expect(this.now).toBeGreaterThanOrEqual(facts.deniedUntil);
          Object.assign(facts, { asked: this.now, approved: [], link: draft.facts.Deny.split('/').at(-1) });
        };
        return manager
          .ask(key, { source: '192.0.2.1' }, announce)
          .catch((error) => expect(error.message).toBe('not confirmed'));
      }
      case 'approve':
        if (manager.locks.look(key).request) facts.approved.push({ name: step.name, at: this.now });
        return manager.locks.act(key, { type: 'approve', name: step.name }, actor);
      case 'link': {
        const found = manager.locks.findRequest(facts.link ?? '');
        if (found?.request) Object.assign(facts, denied);
        return found?.request && manager.locks.act(key, { type: 'deny', id: found.request.id }, actor);
      }
      case 'deny':
        Object.assign(facts, denied);
        this.checkIn();
        return manager.locks.act(key, { type: 'deny' }, actor);
      case 'grant':
        Object.assign(facts, denied, { granted: this.now, deniedUntil: 0 });
        return manager.locks.act(key, { type: 'grant' }, actor);
      case 'checkin':
      case 'pause':
        this.checkIn(step.ms);
        return manager.locks.checkIn(actor, { pause: step.ms });
      case 'backends':
        this.up = step.up;
        return;
      case 'restart':
        if (step.crash) this.lost += SLACK;
        else await manager.stop();
        this.wall += step.down;
        this.mono = step.down % (2 * SECOND) ? 0 : this.mono + step.down; // After a reboot, or not.
        return this.boot();
      case 'jump':
        this.wall += step.ms;
    }
  }
}

/** One database for all runs, emptied between them and without fsync, to be quick. */
function forEachWorld(arbitrary, numRuns, play) {
  const store = new Store(tempDir(), { wall: () => 0, mono: () => 0 });
  store.db.keepLock();
  store.db.query('PRAGMA synchronous = OFF');
  const property = fc.asyncProperty(policy, arbitrary, (policy, steps) => {
    store.db.query('DELETE FROM state');
    return play(new World(policy, store), steps);
  });
  return fc.assert(property, { seed: 7, numRuns }).finally(() => store.close());
}

test('no key opens early, stays open too long, or opens against a denial', async () => {
  const seen = { open: 0, denied: 0 };
  await forEachWorld(fc.array(step, { minLength: 10, maxLength: 30 }), 120, async (world, steps) => {
    let wasOpen = false;
    const look = () => {
      const { state } = world.manager.locks.look(world.key);
      const { facts, key, now } = world;
      const over = (since) => now - since >= key.open_for + world.lost;
      if (over(facts.granted)) facts.granted = undefined;
      // A request opens the key once, and for so long.
      if (over(facts.opened) || (wasOpen && state !== 'open')) Object.assign(facts, { asked: undefined, approved: [] });
      facts.opened = state === 'open' ? (facts.opened ?? now) : undefined;
      if (state === 'open' && !world.holds(0)) expect.unreachable(`open at ${now}: ${JSON.stringify(facts)}`);
      if (state in seen && !wasOpen) seen[state]++;
      wasOpen = state === 'open';
    };
    for (const one of steps) {
      await world.take(one, look);
      await new Promise(setImmediate);
      look();
    }
  });
  expect(Math.min(seen.open, seen.denied)).toBeGreaterThan(30);
});

test('whatever came before, a key opens once one of its rules holds', async () => {
  let opened = 0;
  await forEachWorld(fc.array(step, { maxLength: 15 }), 60, async (world, steps) => {
    const take = (step, look = () => {}) => world.take(step, look);
    for (const one of steps) await take(one);
    for (const one of [{ do: 'backends', up: true }, { do: 'deny' }, { do: 'pause', ms: 0 }]) await take(one);
    // Long enough for the denial to end, and for any silence and its grace.
    await take({ do: 'run', ms: 25 * SECOND + 8 * SECOND + SLACK });
    for (const one of [{ do: 'ask' }, { do: 'approve', name: 'ana' }, { do: 'approve', name: 'bo' }]) await take(one);

    let open = world.manager.locks.look(world.key).state === 'open';
    await take({ do: 'run', ms: 21 * SECOND }, () => {
      open ||= world.manager.locks.look(world.key).state === 'open';
      if (world.holds(TICK)) expect(open).toBe(true);
    });
    expect(open).toBe(world.key.unlock.length > 0);
    opened += Number(open);
  });
  expect(opened).toBeGreaterThan(30);
});
