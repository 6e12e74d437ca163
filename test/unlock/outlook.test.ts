// What the holder's page foretells, against what the lock then does, an hour at a time.
import { expect, test } from 'vitest';
import { step } from '../../src/unlock/machine.ts';
import { outlook } from '../../src/unlock/outlook.ts';
import { HOUR } from '../../src/util/time.ts';

const ask = [
  { type: 'ask', id: 'r', source: 'here', token: 't' },
  { type: 'announced', id: 'r', confirmed: true },
];

function lockWith(conditions) {
  const hours = Object.fromEntries(Object.entries(conditions).map(([name, count]) => [name, count * HOUR]));
  const unlock = [{ within: 24 * HOUR, grace: 3 * HOUR, ...hours }];
  const policy = {
    username: 'u',
    password_hash: 'h',
    open_for: 4 * HOUR,
    deny_for: 9 * HOUR,
    approvers: new Map(),
    unlock,
  };
  const world = { lock: { open: false }, now: { run: 0, wall: 0, outage: 0 } };
  const send = (...events) => {
    for (const event of [...events, { type: 'tick' }]) {
      const { lock, events: raised } = step(world.lock, event, policy, world.now);
      world.lock = lock;
      const { warning } = raised.find(({ event }) => event === 'checkin_overdue') ?? {};
      if (warning) send({ type: 'warned', warning, since: lock.silence.since });
    }
  };
  const pass = (hours, addressDown = false) => {
    for (let i = 0; i < hours; i++) {
      const { run, wall, outage } = world.now;
      world.now = { run: run + HOUR, wall: wall + HOUR, outage: outage + (addressDown ? HOUR : 0) };
      send();
    }
  };
  send();
  return { send, pass, isOpen: () => world.lock.open, prospect: () => outlook(world.lock, policy, world.now)[0] };
}

const RULES = [{ wait: 5 }, { silence: 20 }, { wait: 5, silence: 20 }, { wait: 30, silence: 6 }];
const PASTS = {
  nothing: [],
  'a request': ask,
  'a denial': [...ask, { type: 'deny', id: 'r' }],
  'a pause': [{ type: 'checkin', pause: 50 * HOUR }],
};

test.each(Object.keys(PASTS))(
  'after %s, a holder who does as told finds it open at that time, and no sooner',
  (past) => {
    for (const rule of RULES) {
      for (const elapsed of [0, 4, 21]) {
        const { send, pass, isOpen, prospect } = lockWith(rule);
        send(...PASTS[past]);
        pass(elapsed);
        if (isOpen()) continue;
        const { earliest, askIn } = prospect();
        for (let hour = 0; hour < earliest / HOUR; hour++) {
          if (hour * HOUR === askIn) send(...ask);
          expect(isOpen(), JSON.stringify({ rule, elapsed, hour })).toBe(false);
          pass(1);
        }
        expect(isOpen(), JSON.stringify({ rule, elapsed })).toBe(true);
      }
    }
  },
);

test('a wait or grace that stands still ends at the latest time that was named', () => {
  const unheard = lockWith({ wait: 5 });
  unheard.send(ask[0], { ...ask[1], unheard: true });
  const overdue = lockWith({ silence: 20, grace: 5 });
  overdue.pass(20);
  for (const { pass, prospect, isOpen } of [unheard, overdue]) {
    pass(2, true);
    expect(prospect()).toMatchObject({ earliest: 5 * HOUR, latest: 8 * HOUR });
    pass(7, true);
    expect(isOpen()).toBe(false);
    pass(1, true);
    expect(isOpen()).toBe(true);
  }
});
