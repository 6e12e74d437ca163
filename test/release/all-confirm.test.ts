import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KEY_TEXT, keyConfig, serveSite } from '../support/daemon.ts';

const slow = () => new Promise((resolve) => setTimeout(resolve, 50));
const CONFIRMS = [undefined, slow];
const FAILS = [400, 401, 403, 429, 500, 302, 202, 'reset', 'hang'];

test('over random mixes of outcomes, a key is released exactly when all its backends confirm', async () => {
  const outcome = fc.oneof({ weight: 3, arbitrary: fc.constantFrom(...CONFIRMS) }, fc.constantFrom(...FAILS));
  // Each mix has a key and backends of its own, so that all can run at once.
  const mixes = fc
    .sample(fc.array(outcome, { minLength: 1, maxLength: 5 }), { seed: 2, numRuns: 60 })
    .map((modes, i) => ({ id: `k${i}`, modes, backends: modes.map((_, j) => `t${i}_${j}`) }));
  const keys = Object.fromEntries(mixes.map(({ id, backends }) => [id, keyConfig(id, { backends })]));
  const topics = mixes.flatMap(({ backends }) => backends);
  const { daemon, inbox, site } = await serveSite({ config: { keys, notifications: { timeout: '6s' } }, topics });

  const releases = await Promise.all(
    mixes.map(async ({ id, modes, backends }) => {
      for (const [j, name] of backends.entries()) inbox.modes[name] = modes[j];
      const failing = backends.filter((_, j) => FAILS.includes(modes[j]));
      const { status, json, text } = await daemon.get(id);
      expect([status, text.includes(KEY_TEXT)]).toEqual(failing.length > 0 ? [503, false] : [200, true]);
      expect(json.failed_backends ?? []).toEqual(failing);
      if (status === 200)
        for (const name of backends) expect(inbox.to(name, new RegExp(json.release_id))).toHaveLength(1);
      return json.release_id ?? [];
    }),
  );
  expect(releases.flat().length).toBeGreaterThan(10);
  expect(releases.flat().length).toBeLessThan(50);
  expect(
    site
      .record('released')
      .map(({ release_id }) => release_id)
      .sort(),
  ).toEqual(releases.flat().sort());
});

test('all alerts go out at once, after the request is on disk, and the answer waits for the last', async () => {
  const { daemon, inbox, site } = await serveSite();
  const waiting = {};
  for (const topic of ['a', 'b'])
    inbox.modes[topic] = () => new Promise((resolve) => Object.assign(waiting, { [topic]: resolve }));
  let answered = false;
  const answer = daemon.get('backup').finally(() => {
    answered = true;
  });
  await expect.poll(() => Object.keys(waiting), { timeout: 9000 }).toHaveLength(2);
  waiting.a();
  await daemon.request('/nothing');
  expect([answered, site.record().map(({ event }) => event)]).toEqual([false, ['requested']]);
  waiting.b();
  expect((await answer).status).toBe(200);
});

test('no confirmation is remembered: each request has its own alerts', async () => {
  const { daemon, inbox } = await serveSite();
  const ids = (await Promise.all([daemon.get('backup'), daemon.get('backup')])).map(({ json }) => json.release_id);
  for (const id of ids) expect(inbox.to('a', new RegExp(id))).toHaveLength(1);
  inbox.modes.a = 403;
  expect((await daemon.get('backup')).status).toBe(503);
});
