// A few kills by default, and 500 with `npm run test:crash`.
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KEY_TEXT, makeSite } from '../support/daemon.ts';

const KILLS = Number(process.env.CRASH_KILLS ?? 4);
const SEED = Number(process.env.CRASH_SEED ?? 1127);

const plan = fc.noBias(
  fc.record({
    clients: fc.integer({ min: 1, max: 4 }),
    /** The clock starts once this many keys have arrived. */
    keys: fc.nat(3),
    killAfterMs: fc.nat(60),
    backendMs: fc.nat(8),
  }),
);

test(
  `every key that a client received has its alerts and its audit entry, over ${KILLS} kills with seed ${SEED}`,
  async () => {
    const site = await makeSite({ config: { limits: { releases_per_minute: 100_000 } } });
    const received = [];
    for (const { clients, keys, killAfterMs, backendMs } of fc.sample(plan, { seed: SEED, numRuns: KILLS })) {
      site.inbox.modes.b = () => sleep(backendMs);
      const daemon = await site.start();
      const enough = received.length + keys;
      let killed;
      const killWhenDue = () => {
        if (received.length >= enough) killed ??= sleep(killAfterMs).then(() => daemon.stop('SIGKILL'));
      };
      const client = async () => {
        for (let n = 0; n < 1000; n++) {
          killWhenDue();
          const answer = await daemon.get('backup').catch(() => undefined);
          if (!answer) return;
          expect([answer.status, answer.json.key_part]).toEqual([200, KEY_TEXT]);
          received.push(answer.json.release_id);
        }
      };
      await Promise.all(Array.from({ length: clients }, client));
      expect(await killed).toEqual([null, 'SIGKILL']);
    }

    const alerts = (topic) => site.inbox.to(topic, /key access/).map(({ message }) => message);
    const alerted = ['a', 'b'].map((topic) => new Set(alerts(topic).map((text) => /Release: (\S+)/.exec(text)[1])));
    const released = new Set(site.record('released').map(({ release_id }) => release_id));
    expect(received.length).toBeGreaterThan(0);
    expect(received.filter((id) => !released.has(id))).toEqual([]);
    expect([...released].filter((id) => !alerted.every((ids) => ids.has(id)))).toEqual([]);

    // No head that went out in an alert was lost.
    const heads = alerts('a').map((text) => /Record: (\S+)/.exec(text)[1]);
    const flags = heads.slice(-10_000).flatMap((head) => ['--head', head]);
    const { code, stdout, stderr } = await site.cli(['audit', 'verify', ...flags]);
    expect([code, stderr]).toEqual([0, '']);
    const cutOff = site.record('requested').length - received.length;
    if (process.env.CRASH_KILLS) console.log(`Keys received: ${received.length}. Cut off: ${cutOff}. ${stdout}`);
  },
  KILLS * 30_000,
);
