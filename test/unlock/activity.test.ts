// What an owner who checks in is told about releases and requests.
import { expect, test } from 'vitest';
import { hostLocked, NAVIGATE } from '../support/unlock.ts';

const RULES = { unlock: [{ wait: '7d' }, { silence: '60d' }] };

test('checkin names the releases since the last check-in, and the requests that are still running', async () => {
  const { daemon, site, owner } = await hostLocked(RULES);
  await daemon.get('plain');
  await owner('checkin');
  await daemon.get('plain');
  const { available_at } = (await daemon.get('estate')).json;

  const { stdout } = await site.cli(['checkin']);
  expect(stdout.match(/plain, to 127.0.0.1/g)).toHaveLength(1);
  expect(stdout).toMatch(new RegExp(`estate, from 127.0.0.1.* opens at ${available_at.slice(0, 10)}.*deny estate`));

  const next = JSON.parse((await site.cli(['checkin', '--json'])).stdout);
  expect(next).toMatchObject({ keys: [{ key_id: 'estate' }], releases: [], requests: [{ key_id: 'estate' }] });
});

test("the owner's page names those releases before the check-in and just after it", async () => {
  const { daemon, as, owner } = await hostLocked(RULES);
  const listed = async (query = '') => {
    const { text } = await as('owner', 'GET', `/owner${query}`, { headers: NAVIGATE });
    return /Released since your last check-in.*plain/.test(text);
  };
  expect(await listed()).toBe(false);
  const { release_id } = (await daemon.get('plain')).json;
  expect(await listed()).toBe(true);
  expect((await owner('checkin')).json.releases).toMatchObject([{ key_id: 'plain', release_id }]);
  expect([await listed('?done=checkin'), await listed()]).toEqual([true, false]);
});

test('a long list of releases is cut, and says how many it leaves out', async () => {
  const { daemon, owner } = await hostLocked(RULES, { config: { limits: { releases_per_minute: 100 } } });
  const ids = [];
  for (let i = 0; i < 22; i++) ids.unshift((await daemon.get('plain')).json.release_id);
  const { releases, more_releases } = (await owner('checkin')).json;
  expect([releases.map(({ release_id }) => release_id), more_releases]).toEqual([ids.slice(0, 20), 2]);
});

test("a look at the owner's page in between changes neither the list nor its count", async () => {
  const { daemon, as, owner } = await hostLocked(RULES, { config: { limits: { releases_per_minute: 100 } } });
  const ids = [];
  for (let i = 0; i < 23; i++) {
    ids.unshift((await daemon.get('plain')).json.release_id);
    if (i % 3 === 0) await as('owner', 'GET', '/owner', { headers: NAVIGATE });
  }
  const { releases, more_releases } = (await owner('checkin')).json;
  expect([releases.map(({ release_id }) => release_id), more_releases]).toEqual([ids.slice(0, 20), 3]);
});
