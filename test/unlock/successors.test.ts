// Successors, on a daemon with real sockets. The long cases run on the simulated clock, in slow/successor-clock.test.ts.
import { appendFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { versionFor } from '../../src/notify/holder-version.ts';
import { Store } from '../../src/store/store.ts';
import { applyHandovers } from '../../src/unlock/handovers.ts';
import { systemClock } from '../../src/util/clock.ts';
import { verdictsOf } from '../../tools/client/verdicts.ts';
import { backUp, restoreTo } from '../support/backup.ts';
import { eventually, HASH, KEY_TEXT, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';
import { QUICK } from '../support/monitor.ts';

/** The key `plain` has no rules and alerts `a` and `b`. The successor of `a` is `heir`, and the owner reads `a`. */
async function serveReplaced(keys = {}, { hosted = true } = {}) {
  const site = await makeSite({
    hosted,
    topics: ['heir'],
    config: {
      owner_name: 'Ana',
      owner: { password_hash: HASH, backends: ['a'] },
      keys: { plain: keyConfig('plain'), ...keys },
      monitor: QUICK,
    },
  });
  Object.assign(site.backends.a, { label: "Ana's phone", successor: 'heir', successor_after: '1s' });
  site.save();
  site.inbox.modes.a = 401;
  const daemon = await site.start();
  const status = async () => (await daemon.request('/owner', { auth: `owner:${PASSWORD}` })).json;
  const successor = async () => (await status()).backends.find(({ name }) => name === 'a').successor;
  await eventually(async () => expect(await successor()).toEqual({ name: 'heir', state: 'active' }));
  const owner = (path) => daemon.request(`/owner/${path}`, { method: 'POST', auth: `owner:${PASSWORD}` });
  return { site, inbox: site.inbox, daemon, owner, successor, status };
}

test('a successor confirms in the place of a dead backend, and the others must still confirm', async () => {
  const { site, inbox, daemon, status } = await serveReplaced();
  expect((await daemon.get('plain')).json).toMatchObject({ key_part: KEY_TEXT, notified_backends: ['heir', 'b'] });
  expect(Object.keys(site.record('released')[0].receipts)).toEqual(['heir', 'b']);
  expect(site.record('successor_started')).toMatchObject([{ backend: 'a', successor: 'heir' }]);
  expect(await status()).toMatchObject({ ready: true, keys: [{ ready: true, backends: ['heir', 'b'] }] });
  expect((await site.cli(['status'])).stdout).toContain('a has been replaced by its successor heir.');
  expect(verdictsOf(loadConfig(site.file))).toMatchObject([{ state: 'ready' }]);

  expect(inbox.to('heir')[0].title).toBe('Please check on Ana');
  for (const { message } of inbox.to('heir')) {
    expect(message).toMatch(/keeps emergency keys for Ana\.[\s\S]*Please have somebody check on Ana/);
    expect(message).toContain("Ana's phone");
  }
  for (const name of ['heir', 'b']) {
    inbox.modes[name] = 403;
    expect((await daemon.get('plain')).json).toMatchObject({ code: 'notification_failed', failed_backends: [name] });
    inbox.modes[name] = undefined;
  }
});

test('a handover survives a restart and a reload, and ends when the backend works again', async () => {
  const { site, inbox, daemon } = await serveReplaced();
  await daemon.reload();
  await daemon.stop();
  expect(JSON.parse((await site.cli(['status', '--json'])).stdout).keys[0].backends).toEqual(['heir', 'b']);
  const restarted = await site.start();
  expect((await restarted.get('plain')).json.notified_backends).toEqual(['heir', 'b']);
  expect(inbox.to('health', /All clear/)).toEqual([]);

  inbox.modes.a = undefined;
  await eventually(() => expect(inbox.to('heir', /No need to check on Ana/)).toHaveLength(1));
  expect((await restarted.get('plain')).json.notified_backends).toEqual(['a', 'b']);
  expect(site.record('successor_ended')).toMatchObject([{ backend: 'a', successor: 'heir' }]);
});

function editConfig({ site, daemon }) {
  appendFileSync(site.file, '# Still here.\n');
  return daemon.reload();
}

test.each([
  ['a check-in', ({ owner }) => owner('checkin')],
  ['a freeze of another key', ({ owner }) => owner('keys/other/freeze')],
  ['a config edit', editConfig],
])('%s ends a handover at once, and stops a release that only the successor confirmed', async (_, showUp) => {
  const served = await serveReplaced({ other: keyConfig('other') });
  served.inbox.modes.b = async () => {
    served.inbox.modes.b = undefined;
    await showUp(served);
    // Without a working successor, the handover cannot begin anew.
    served.inbox.modes.heir = 403;
  };
  expect((await served.daemon.get('plain')).json).toMatchObject({
    code: 'notification_failed',
    failed_backends: ['a'],
  });
  expect((await served.successor()).state).not.toBe('active');
  expect(served.site.record('successor_ended')).toHaveLength(1);
  expect(served.site.record('released')).toEqual([]);
});

test('the owner is told of a request whose alert went to a successor just as the handover ended', async () => {
  const { inbox, daemon, owner } = await serveReplaced({ slow: keyConfig('slow', { unlock: [{ wait: '1h' }] }) });
  inbox.modes.b = async () => {
    inbox.modes.b = undefined;
    await owner('checkin');
    inbox.modes.a = undefined;
  };
  expect((await daemon.get('slow')).json.state).toBe('waiting');
  await eventually(() => expect(inbox.to('a', /Key requested: slow/)).toHaveLength(1));
});

test('a successor that an edit has removed is owed no all-clear', async () => {
  const { site, daemon } = await serveReplaced();
  await eventually(() => expect(site.inbox.to('heir', /You now get/)).toHaveLength(1));
  Object.assign(site.backends.a, { successor: 'c', successor_after: '1h' });
  site.save();
  await daemon.reload();
  await daemon.stop();
  const store = new Store(loadConfig(site.file).stateDir, systemClock);
  const { informed } = store.table('succession').get('a');
  store.close();
  expect(informed).toEqual([]);
});

test('a successor gets the all-clear after a restore of a backup from before the fault', async () => {
  const { site, inbox, daemon } = await serveReplaced({}, { hosted: false });
  inbox.modes.a = undefined;
  await eventually(() => expect(inbox.to('heir', /No need to check/)).toHaveLength(1));
  const archive = await backUp(site);
  inbox.modes.a = 401;
  await eventually(() => expect(inbox.to('heir', /You now get/)).toHaveLength(2));
  await daemon.stop();
  const { code, stderr } = await restoreTo(site.dir, archive, '--force');
  expect(code, stderr).toBe(0);
  inbox.modes.a = undefined;
  await site.start();
  await eventually(() => expect(inbox.to('heir', /No need to check/)).toHaveLength(2));
});

test("a holder's backend that has been replaced is still written to as a holder's", async () => {
  const keys = { estate: keyConfig('estate', { unlock: [{ wait: '1h' }], holder_backends: ['c'] }) };
  const site = await makeSite({ config: { owner: { password_hash: HASH, backends: ['a'] }, keys } });
  const config = applyHandovers(loadConfig(site.file), new Map([['c', 'b']]));
  const message = { title: 'Incident', message: 'Run: emergency-access status', about: { event: 'problem' } };
  expect(versionFor('c', message, config).message).not.toContain('emergency-access');
});

test("a successor's confirmation starts the grace, and lets a wait run", async () => {
  const keys = {
    estate: keyConfig('estate', { backends: ['b'], unlock: [{ silence: '1s', grace: '1s' }] }),
    slow: keyConfig('slow', { backends: ['b'], unlock: [{ wait: '1h' }] }),
  };
  const { site, inbox, daemon, successor } = await serveReplaced(keys);
  await eventually(async () => expect((await daemon.get('estate')).json.key_part).toBe(KEY_TEXT));
  expect(
    site
      .record()
      .map(({ event }) => event)
      .filter((event) => /successor|grace/.test(event)),
  ).toEqual(['successor_started', 'grace_started']);

  await daemon.get('slow');
  await eventually(async () => expect(inbox.to('heir', /slow/)).not.toEqual([]));
  await eventually(async () => expect((await daemon.get('slow')).json.delayed).toBeUndefined());
  expect((await successor()).state).toBe('active');
});

test.each([
  [{ a: { successor: 'b' }, b: { successor: 'c' }, c: { successor: 'a' } }, true, /successor leads back/],
  [{ a: { successor: 'a' } }, true, /successor leads back/],
  [{ a: { successor: 'nobody' } }, true, /successor names a backend that is not in/],
  [{ a: { successor: 'c' } }, false, /successor needs an owner/],
  [{ a: { successor_after: '7d' } }, true, /successor_after needs a successor/],
])('the backends %j are a config error', async (options, hasOwner, error) => {
  const site = await makeSite({ config: hasOwner ? { owner: { password_hash: HASH, backends: ['a'] } } : {} });
  for (const [name, more] of Object.entries(options)) Object.assign(site.backends[name], more);
  site.save();
  expect(() => loadConfig(site.file)).toThrow(error);
});
