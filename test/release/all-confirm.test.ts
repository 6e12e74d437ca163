// Mixes of backends and outcomes are in notify/backends/mixes.test.ts, and each fault in unconfirmed.test.ts there.
import { expect, test } from 'vitest';
import { serveSite } from '../support/daemon.ts';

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
