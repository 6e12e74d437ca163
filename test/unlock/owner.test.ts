import { expect, test } from 'vitest';
import { eventually, hostSite, KEY_TEXT } from '../support/daemon.ts';
import { hostLocked, serveLocked } from '../support/unlock.ts';

const SILENCE = { unlock: [{ silence: '60d' }] };

test('with no rule, only a grant opens the key, and a denial closes it again', async () => {
  const { daemon, inbox, site, owner } = await hostLocked({ unlock: [] });
  expect((await daemon.get('estate')).json).toMatchObject({ code: 'locked', state: 'locked' });
  expect((await owner('keys/estate/grant')).json).toMatchObject({ success: true, key_id: 'estate', state: 'open' });
  expect((await daemon.get('estate')).json.key_part).toBe(KEY_TEXT);
  await eventually(() => expect(inbox.to('holder', /is open/)).toHaveLength(1));

  expect((await owner('keys/estate/deny')).json.state).toBe('denied');
  expect((await daemon.get('estate')).status).toBe(423);
  await eventually(() => expect(inbox.to('holder', /is closed/)).toHaveLength(1));
  expect([...site.record('granted'), ...site.record('denied')]).toMatchObject([{ by: 'owner' }, { by: 'owner' }]);
});

test('the commands act on a running daemon, and on a stopped one', async () => {
  const { daemon, site } = await serveLocked({ unlock: [] });
  expect((await site.cli(['grant', 'estate'])).stdout).toContain('estate is open until');
  expect((await daemon.get('estate')).status).toBe(200);
  await daemon.stop();
  expect(JSON.parse((await site.cli(['deny', 'estate', '--json'])).stdout).state).toBe('denied');
  expect((await (await site.start()).get('estate')).json.state).toBe('denied');
  expect(site.record('denied')).toMatchObject([{ by: 'command' }]);
});

test("every action needs the owner's own login and a POST", async () => {
  const { as, daemon, site } = await hostLocked(SILENCE);
  const paths = ['checkin', 'pause?for=1d', 'resume', 'keys/estate/grant', 'keys/estate/deny', 'keys/nothing/grant'];
  await Promise.all(
    paths.map(async (path) => {
      expect((await daemon.request(`/owner/${path}`, { method: 'POST' })).status).toBe(401);
      expect((await as('estate', 'POST', `/owner/${path}`)).status).toBe(401);
      expect((await as('owner', 'GET', `/owner/${path}`)).status).toBe(405);
    }),
  );
  expect((await as('estate', 'GET', '/owner')).status).toBe(401);
  expect(site.record().filter(({ event }) => event !== 'refused')).toEqual([]);
});

test("guesses at the owner's password meet the failure limit", async () => {
  const { owner } = await hostLocked(SILENCE, { config: { limits: { failures_per_minute: 1 } } });
  expect((await owner('checkin', { auth: 'owner:guess' })).status).toBe(401);
  expect((await owner('keys/estate/grant')).status).toBe(429);
});

test('names an unknown key, and a key that has no rules', async () => {
  const { owner, site, daemon } = await hostLocked(SILENCE);
  expect((await owner('keys/estat/grant')).json).toMatchObject({
    code: 'not_found',
    error: expect.stringContaining('Did you mean estate'),
  });
  expect((await owner('keys/plain/deny')).json.code).toBe('no_unlock_rules');
  expect(await site.cli(['deny', 'plain'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('disabled: true'),
  });
  expect((await daemon.get('plain')).status).toBe(200);
});

test('a pause needs an end in the future, given in any of the usual ways', async () => {
  const { owner, site } = await hostLocked(SILENCE);
  for (const body of ['', 'until=2001-01-01', 'until=soon', '{"until":', 'for=30']) {
    expect((await owner('pause', { body })).json.code).toBe('bad_request');
  }
  expect((await site.cli(['pause'])).code).toBe(2);
  expect(site.record('paused')).toEqual([]);

  for (const [path, body] of [
    ['pause', 'until=2099-01-01'],
    ['pause', '{"until":"2099-01-01"}'],
    ['pause?until=2099-01-01'],
  ]) {
    expect((await owner(path, { body })).json.paused_until).toBe('2099-01-01T00:00:00Z');
  }
  const silence = async (...args) => JSON.parse((await site.cli([...args, '--json'])).stdout).keys[0];
  const daysTo = (time) => Math.round((Date.parse(time) - Date.now()) / 86_400_000);
  expect(daysTo((await silence('pause', '--for', '30d')).checkin_due)).toBe(90);
  expect(daysTo((await silence('checkin')).paused_until)).toBe(30);
  expect(daysTo((await silence('resume')).checkin_due)).toBe(60);
});

test('a pause covers a key that is added during it', async () => {
  const { owner, as, site, daemon } = await hostLocked(SILENCE);
  await owner('pause?until=2099-01-01');
  Object.assign(site.config.keys.plain, SILENCE);
  site.save();
  await daemon.reload();
  const { keys } = (await as('owner', 'GET', '/owner')).json;
  expect(keys.find(({ id }) => id === 'plain').lock.silence.paused_until).toMatch(/^(2099-01-01|2098-12-31)/);
});

test('a command that is given another state folder reaches the daemon, and without one denies nothing', async () => {
  const { site, daemon } = await serveLocked(SILENCE);
  const env = { STATE_DIRECTORY: `${site.dir}/elsewhere` };
  expect(await site.cli(['deny', 'estate'], { env })).toMatchObject({ code: 0, stderr: '' });
  expect((await daemon.get('estate')).json.state).toBe('denied');
  await daemon.stop();
  const stderr = expect.stringContaining(`No daemon has kept a lock in ${env.STATE_DIRECTORY}`);
  expect(await site.cli(['checkin'], { env })).toMatchObject({ code: 0, stderr });
  expect(await site.cli(['deny', 'estate'], { env })).toMatchObject({ code: 1, stderr });
});

test('holders hear that a disabled key is open only once it is enabled', async () => {
  const { owner, site, daemon, inbox } = await hostLocked({ unlock: [], disabled: true });
  await owner('keys/estate/grant');
  await eventually(() => expect(inbox.to('c', /is open/)).toHaveLength(1));
  expect(inbox.to('holder')).toEqual([]);
  site.config.keys.estate.disabled = false;
  site.save();
  await daemon.reload();
  await eventually(() => expect(inbox.to('holder', /is open/)).toHaveLength(1));
});

test("the owner's route is matched as literal text", async () => {
  const { as } = await hostLocked(SILENCE, { owner: { route: '/o:x(y)*/é' } });
  expect((await as('owner', 'POST', encodeURI('/o:x(y)*/é/checkin'))).status).toBe(200);
  expect((await as('owner', 'POST', encodeURI('/ozzz/é/checkin'))).status).toBe(404);
});

test('without an owner there are no such routes, and the commands say why', async () => {
  const { daemon, site } = await hostSite();
  for (const path of ['/owner', '/checkin/x', '/deny/x', '/backup/approve']) {
    expect((await daemon.request(path, { method: 'POST' })).status).toBe(404);
  }
  expect(await site.cli(['checkin'])).toMatchObject({ code: 1, stderr: expect.stringContaining('has no owner') });
});
