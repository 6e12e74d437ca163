// Edits and commands that meet a request, a grace or a release in progress.
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { eventually, HASH, KEY_TEXT, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';
import { approvers, hostLocked, NAVIGATE } from '../support/unlock.ts';

/** Leaves time for a command to run while an alert is held up. */
const SLOW_ALERTS = { config: { notifications: { timeout: '100s' } } };

async function reloadWith({ site, daemon }, change) {
  change(site.config.keys);
  site.save();
  expect((await daemon.reload()).msg).toBe('Reloaded');
}

test('a wait that is added during a request counts from then, and the owner is told', async () => {
  const served = await hostLocked({ unlock: [] });
  const { daemon, inbox, site } = served;
  await daemon.get('estate');
  await setTimeout(1100);
  const added = Date.now();
  await reloadWith(served, (keys) => Object.assign(keys.estate, { unlock: [{ wait: '1s' }] }));
  await eventually(() => expect(site.record('opened')).toHaveLength(1));
  expect(Date.parse(site.record('opened')[0].time) - added).toBeGreaterThanOrEqual(990);
  expect(inbox.to('c', /New wait[\s\S]*\/deny\//)).toHaveLength(1);
});

test('key set names the open request when it changes the rules', async () => {
  const { daemon, site } = await hostLocked({ unlock: [] });
  await daemon.get('estate');
  const [{ request_id }] = site.record('request_opened');
  const { stderr, stdout } = await site.cli(['key', 'set', 'estate', '--unlock', 'wait=7d', '--json']);
  for (const text of [stderr, JSON.parse(stdout).warnings.join()]) {
    expect(text).toMatch(new RegExp(`open request ${request_id}.* 127.0.0.1.*deny estate`));
  }
});

test('approvals that were too few do not open the key when the rule is lowered', async () => {
  const served = await hostLocked({ unlock: [{ approvals: 2 }], approvers: approvers('ana', 'bo') });
  await served.daemon.get('estate');
  await served.as('ana', 'POST', '/estate/approve');
  await reloadWith(served, (keys) => Object.assign(keys.estate, { unlock: [{ approvals: 1 }] }));
  expect((await served.daemon.get('estate')).json.state).toBe('waiting');
  expect((await served.as('ana', 'POST', '/estate/approve')).json.state).toBe('open');
});

test('a new login during a grace brings a new warning and a new grace', async () => {
  const served = await hostLocked({ unlock: [{ silence: '1s', grace: '1d' }] });
  const { site, inbox } = served;
  await eventually(() => expect(site.record('grace_started')).toHaveLength(1));
  await reloadWith(served, (keys) => Object.assign(keys.estate, { username: 'heir' }));
  await eventually(() => expect(site.record('grace_started')).toHaveLength(2));
  expect([inbox.to('c', /overdue/).length, site.record('login_changed').length]).toEqual([2, 1]);
});

test('the deny link of a request still closes a key that silence has opened', async () => {
  const { daemon, site, inbox, denyLink } = await hostLocked({
    unlock: [{ wait: '7d' }, { silence: '1s', grace: '1s' }],
  });
  inbox.modes.c = 403;
  await daemon.get('estate');
  inbox.modes.c = undefined;
  await daemon.reload();
  await eventually(() => expect(site.record('opened')).toHaveLength(1));
  expect((await daemon.request(denyLink(), { method: 'POST' })).json).toMatchObject({ state: 'denied' });
  expect((await daemon.get('estate')).status).toBe(423);
  await eventually(() => expect(inbox.to('c', /Denied[\s\S]*can open again/)).toHaveLength(1));
});

test('an approval that is too old is not shown, and its approver gets the button back', async () => {
  const unlock = [{ approvals: 2, within: '2s' }, { wait: '7d' }];
  const { daemon, as } = await hostLocked({ unlock, approvers: approvers('ana', 'bo') });
  await daemon.get('estate');
  await as('ana', 'POST', '/estate/approve');
  await setTimeout(2100);
  const [second, page] = [
    await as('bo', 'POST', '/estate/approve'),
    await as('ana', 'GET', '/estate/approve', { headers: NAVIGATE }),
  ];
  expect(second.json.request).toMatchObject({ approvals: ['bo'], approvals_needed: 2 });
  expect(page.text).toContain('Approve as ana');
  expect(page.text).not.toContain('2 of 2');
});

test('a grant before the first start can be denied before it too', async () => {
  const owner = { password_hash: HASH, backends: ['c'] };
  const site = await makeSite({
    hosted: true,
    config: { owner, keys: { estate: keyConfig('estate', { unlock: [] }) } },
  });
  expect((await site.cli(['grant', 'estate'])).code).toBe(0);
  expect((await site.cli(['deny', 'estate'])).code).toBe(0);
  expect((await (await site.start()).get('estate')).json.state).toBe('denied');
});

test.each([
  ['after', ['block', 'add', 'remove']],
  ['before', ['add', 'block', 'remove']],
])('a freeze and a denial follow a second id that was added %s them', async (_, order) => {
  const served = await hostLocked({ unlock: [] });
  const steps = {
    block: () => Promise.all([served.owner('keys/plain/freeze'), served.owner('keys/estate/deny')]),
    add: () =>
      reloadWith(served, (keys) => {
        for (const id of ['plain', 'estate']) keys[`${id}2`] = { ...structuredClone(keys[id]), route: `/${id}2` };
      }),
    remove: () => reloadWith(served, (keys) => ['plain', 'estate'].map((id) => delete keys[id])),
  };
  for (const step of order) await steps[step]();
  const fetch = async (id) => (await served.daemon.request(`/${id}2`, { auth: `${id}:${PASSWORD}` })).json;
  expect([await fetch('plain'), await fetch('estate')]).toMatchObject([{ code: 'key_disabled' }, { state: 'denied' }]);
});

test.each([
  ['key remove plain --yes', 'key_disabled'],
  ['key rotate plain --generate passphrase', 'key_changed'],
  ['key set plain allow_from=192.0.2.0/24', 'source_not_allowed'],
])('"%s" stops a release whose alerts are being sent', async (command, code) => {
  const { daemon, inbox, site } = await hostLocked({ unlock: [], file: 'estate.txt' }, SLOW_ALERTS);
  site.write({ 'estate.txt': 'another key' });
  let result;
  inbox.modes.b = async () => {
    inbox.modes.b = undefined;
    result = await site.cli(command.split(' '));
  };
  const { json, text } = await daemon.get('plain');
  expect([result.code, json.code, text.includes(KEY_TEXT), site.record('released')]).toEqual([0, code, false, []]);
  await eventually(() => expect(inbox.to('a', /Not released/)).toHaveLength(1));
});
