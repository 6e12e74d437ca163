import { expect, test } from 'vitest';
import { eventually, KEY_TEXT, keyConfig, serveSite } from '../support/daemon.ts';
import { json } from '../support/keys.ts';
import { serveLocked } from '../support/unlock.ts';

test('a freeze blocks a key without rules, during its alerts and across a restart, until unfreeze', async () => {
  const { site, daemon, inbox } = await serveSite({ config: { notifications: { timeout: '50s' } } });
  inbox.modes.b = ({ title }) => title.startsWith('Emergency') && site.cli(['freeze', 'backup']);
  expect(await daemon.get('backup')).toMatchObject({ status: 403, json: { code: 'key_disabled' } });
  inbox.modes.b = undefined;
  expect(site.record('released')).toEqual([]);
  await daemon.stop('SIGKILL');

  const again = await site.start();
  expect((await again.get('backup')).status).toBe(403);
  expect(inbox.to('a', /key access/)).toHaveLength(1);
  const [{ stdout }, none, unknown] = await Promise.all(
    [['status'], ['unfreeze'], ['unfreeze', 'backup', 'bakup']].map((args) => site.cli(args)),
  );
  expect([stdout, none.code, unknown.code]).toEqual([expect.stringMatching(/^backup +NO +FROZEN/m), 2, 1]);
  expect((await again.get('backup')).status).toBe(403);
  await json(site, ['unfreeze', '--all']);
  expect((await again.get('backup')).json.key_part).toBe(KEY_TEXT);
  expect([...site.record('frozen'), ...site.record('unfrozen')]).toMatchObject([{ by: 'command' }, { by: 'command' }]);
});

test('a grant does not open a frozen key, and its holder hears nothing until it is unfrozen', async () => {
  const { daemon, inbox, owner } = await serveLocked({ unlock: [] });
  expect((await owner('keys/estate/freeze')).json).toEqual({ success: true, key_id: 'estate', frozen: true });
  expect((await owner('keys/estate/grant')).json.frozen).toBe(true);
  await eventually(() => expect(inbox.to('c', /is open/)).toHaveLength(1));
  expect([(await daemon.get('estate')).status, inbox.to('holder')]).toEqual([403, []]);
  expect((await owner('keys/estate/unfreeze')).status).toBe(200);
  expect((await daemon.get('estate')).status).toBe(200);
  await eventually(() => expect(inbox.to('holder', /is open/)).toHaveLength(1));
});

test('a freeze and a denial follow their keys through every edit, and reach no other key', async () => {
  const { site, daemon, owner } = await serveLocked({ unlock: [] });
  await Promise.all([owner('keys/plain/freeze'), owner('keys/estate/deny')]);
  site.write({ 'other.txt': 'another key' });
  const bystander = keyConfig('bystander', { username: 'plain', file: 'other.txt' });
  const frozen = (options) => keyConfig('plain', options);
  const denied = (options) => keyConfig('estate', { unlock: [], ...options });
  const edits = {
    'new ids': { f2: frozen(), d2: denied(), bystander: keyConfig('bystander') },
    'another key with the same login': { f2: frozen(), d2: denied(), bystander },
    'new logins': { f2: frozen({ username: 'f' }), d2: denied({ username: 'd' }), bystander },
    'new ids and routes': {
      f3: frozen({ username: 'f', route: '/f' }),
      d3: denied({ username: 'd', route: '/d' }),
      bystander,
    },
    'new ids and logins': { f4: frozen({ route: '/f' }), d4: denied({ route: '/d' }), bystander },
    removed: { bystander },
    'back again': { f4: frozen({ route: '/f' }), d4: denied({ route: '/d' }), bystander },
  };
  for (const [edit, keys] of Object.entries(edits)) {
    site.config.keys = keys;
    site.save();
    expect((await daemon.reload()).msg).toBe('Reloaded');
    for (const [id, { route, username }] of Object.entries(keys)) {
      const { json } = await daemon.request(route, { auth: `${username}:correct horse battery` });
      const expected = { f: 'This key is frozen', d: 'The owner has denied this request', b: undefined }[id[0]];
      expect(json.error, `${id} after ${edit}`).toBe(expected);
    }
  }
});

test('a key that is removed during its request is not confused with another that has its login', async () => {
  const { site, daemon, inbox } = await serveLocked(
    { unlock: [{ wait: '7d' }] },
    { config: { notifications: { timeout: '50s' } } },
  );
  inbox.modes.b = async () => {
    inbox.modes.b = undefined;
    site.config.keys = { other: keyConfig('other', { username: 'estate', file: 'other.txt' }) };
    site.save();
    await daemon.reload();
  };
  expect((await daemon.get('estate')).status).toBe(423);
});

test.each([
  ['frozen, and renamed with a new route and login', true, { route: '/new' }, 403],
  ['renamed with a new login', false, {}, 401],
])('a release in progress stops when its key is %s', async (_, freeze, options, status) => {
  const { site, daemon, inbox, owner } = await serveLocked(
    { unlock: [] },
    { config: { notifications: { timeout: '50s' } } },
  );
  inbox.modes.b = async () => {
    inbox.modes.b = undefined;
    if (freeze) await owner('keys/plain/freeze');
    site.config.keys = {
      estate: site.config.keys.estate,
      renamed: keyConfig('plain', { username: 'new', ...options }),
    };
    site.save();
    await daemon.reload();
  };
  expect([(await daemon.get('plain')).status, site.record('released')]).toEqual([status, []]);
});
