import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { CheckInForwarder } from '../../src/unlock/checkin-forwarder.ts';
import { OwnerActions } from '../../src/unlock/owner-actions.ts';
import { StoredLocks } from '../../src/unlock/stored-locks.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { DAY, HOUR, SECOND } from '../../src/util/time.ts';
import { eventually, HASH, PASSWORD } from '../support/daemon.ts';
import { simulate, startHeartbeat } from '../support/monitor.ts';
import { hostLocked, NAVIGATE } from '../support/unlock.ts';

const TOKEN = 'k7m2xqk7m2xqk7m2xqk7m2xq';
const checkin_tokens = { peer: { hash: sha256(TOKEN) } };
const host = (owner, unlock = [{ silence: '60d' }, { wait: '7d' }]) =>
  hostLocked({ unlock }, { owner: { checkin_tokens, ...owner } });
const addressOf = ({ daemon }) => `${daemon.url}/checkin/${TOKEN}`;
const checkIn = ({ daemon }, age) =>
  daemon.request(`/checkin/${TOKEN}`, { method: 'POST', headers: age === undefined ? {} : { 'x-checkin-age': age } });
const dueOf = async ({ as }) => Date.parse((await as('owner', 'GET', '/owner')).json.owner.checkin_due);

async function forwardTo({ site, daemon }, addresses) {
  site.config.owner.forward_checkins = addresses;
  site.save();
  await daemon.reload();
}

test('one check-in reaches each of three hosts that list each other exactly once', async () => {
  const hosts = await Promise.all([host(), host(), host()]);
  for (const one of hosts) await forwardTo(one, hosts.filter((other) => other !== one).map(addressOf));
  const counts = () => hosts.map(({ site }) => site.record().length);
  await hosts[0].owner('checkin');
  await eventually(() => expect(counts()).toEqual([1, 1, 1]));
  await checkIn(hosts[1]);
  await eventually(() => expect(hosts[1].daemon.output.match(/Forwarded a check-in/g)).toHaveLength(2));
  expect([counts(), hosts[2].daemon.output.includes('Forwarded')]).toEqual([[2, 2, 2], false]);
  expect(hosts[2].site.record()[0]).toMatchObject({ event: 'checkin', by: 'token peer', made_at: expect.any(String) });
});

test('a forwarded check-in counts from when it was made, and only if it is the latest', async () => {
  const peer = await host({}, [{ silence: '3s', grace: '1h' }]);
  await eventually(() => expect(peer.site.record('grace_started')).toHaveLength(1));
  expect((await checkIn(peer, '2')).json).toEqual({ success: true });
  // One of the three seconds is left, and the time is rounded up.
  const due = await dueOf(peer);
  expect(due).toBeLessThanOrEqual(Date.now() + 2000);
  expect((await checkIn(peer, '3600')).json).toMatchObject({ counted: false, reason: 'not_latest' });
  expect(peer.site.record('checkin')).toHaveLength(1);
  for (const age of ['-1', 'soon', '', '1e9']) expect((await checkIn(peer, age)).status).toBe(400);
});

test("a check-in from before this host's silence began does not move it back", async () => {
  const peer = await host();
  const before = await dueOf(peer);
  await checkIn(peer, String((59 * DAY) / 1000));
  expect(await dueOf(peer)).toBeGreaterThan(before - HOUR);
});

test('a check-in that did not count is not forwarded, and a forwarded one is held to confirm_every', async () => {
  const [first, second] = await Promise.all([host({ confirm_every: '1s' }), host({ confirm_every: '1s' })]);
  for (const one of [first, second])
    await eventually(() => expect(one.inbox.to('c', /no longer count/)).toHaveLength(1));
  await forwardTo(first, [addressOf(second)]);
  await checkIn(first);
  await first.owner('checkin');
  await eventually(() => expect(first.daemon.output).toContain('Forwarded a check-in'));
  expect(second.site.record()).toMatchObject([{ event: 'checkin_not_counted', reason: 'confirmation_needed' }]);
});

test('a check-in is retried across a restart, and its address stays out of the log and the status', async () => {
  const service = await startHeartbeat();
  service.answer = [502, JSON.stringify({ error: `no route for /checkin/${TOKEN}` })];
  const address = `${new URL(service.monitor.heartbeat_url).origin}/checkin/${TOKEN}`;
  const { owner, as, daemon, site } = await host({ forward_checkins: [address] });
  await owner('checkin');
  await eventually(() => expect(service.calls).toHaveLength(2));
  const status = await as('owner', 'GET', '/owner');
  expect(status.json.warnings).toContainEqual(expect.stringMatching(/have not reached 127\.0\.0\.1:\d+ .*HTTP 502/));
  expect(status.text + daemon.output).not.toContain(TOKEN);

  await daemon.stop();
  service.answer = [200, '{"success":true}'];
  const restarted = await site.start();
  await eventually(() => expect(restarted.output).toContain('Forwarded a check-in'));
  expect((await restarted.request('/owner', { auth: `owner:${PASSWORD}` })).text).not.toContain('have not reached');
});

test('the owner is told when check-ins have failed to reach a host for an hour', async () => {
  const address = `http://127.0.0.1:9/keys/checkin/${TOKEN}`;
  const world = await simulate({
    config: { owner: { password_hash: HASH, backends: ['c'], forward_checkins: address } },
  });
  world.store.table('forward').set(sha256(address), { failure: { since: world.clock.wall(), error: 'refused' } });
  await world.pass(HOUR / 2);
  expect(world.news()).toEqual([]);
  await world.pass(HOUR);
  expect(world.news()).toEqual(['c: Check-ins do not reach 127.0.0.1:9/keys']);
});

test('pause, freeze and deny are not forwarded, and name the other hosts', async () => {
  const peer = await host();
  const { owner, as, daemon, site, denyLink } = await host();
  site.write({ 'hosts.txt': `${addressOf(peer)}\n` });
  site.config.owner.forward_checkins_file = 'hosts.txt';
  site.save();
  await daemon.reload();
  const name = new URL(peer.daemon.url).host;
  await daemon.get('estate');
  const answers = [await daemon.request(denyLink(), { method: 'POST' })];
  for (const path of ['pause?for=30d', 'keys/estate/deny', 'keys/estate/freeze']) answers.push(await owner(path));
  expect(answers.map(({ json }) => json.not_forwarded_to)).toEqual(Array(4).fill([name]));
  expect((await as('owner', 'GET', '/owner?done=freeze', { headers: NAVIGATE })).text).toContain(name);

  const expectNamed = async (args) => {
    const { stdout } = await site.cli(args);
    expect(stdout).toContain(`not forwarded. Do the same on: ${name}`);
    expect(stdout).not.toContain(TOKEN);
  };
  await Promise.all([expectNamed(['pause', '--for', '1d']), expectNamed(['deny', 'estate'])]);
  await daemon.stop();
  await expectNamed(['freeze', 'plain']);
  expect(peer.site.record()).toEqual([]);
});

test('an old check-in that arrives twice counts once, although its age differs a little', async () => {
  const peer = await host();
  const seconds = (70 * DAY) / 1000;
  expect((await checkIn(peer, String(seconds))).json).toEqual({ success: true });
  expect((await checkIn(peer, String(seconds - 5))).json).toMatchObject({ counted: false, reason: 'not_latest' });
  expect((await checkIn(peer, String(seconds - 120))).json).toEqual({ success: true });
});

/** A forwarder on a simulated clock. `requests` has the age and the response of each request that it has made. */
async function simulateForwarder() {
  const requests = [];
  const server = createServer(({ headers }, response) => requests.push({ age: headers['x-checkin-age'], response }));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const forward_checkins = [`http://127.0.0.1:${server.address().port}/checkin/${TOKEN}`];
  const world = await simulate({ config: { owner: { password_hash: HASH, backends: ['c'], forward_checkins } } });
  const config = loadConfig(world.site.file);
  const results = [];
  const write = (_, message) => results.push(message);
  const context = { config: () => config, clock: world.clock, store: world.store, log: { info: write, warn: write } };
  const forwarder = new CheckInForwarder(context);
  const actions = new OwnerActions(context, new StoredLocks(context), { onCheckIn: () => forwarder.sendAll() });
  onTestFinished(async () => {
    server.close().closeAllConnections();
    await forwarder.stop();
  });
  const request = (index) => vi.waitUntil(() => requests[index], 30_000);
  return Object.assign(world, {
    ...{ requests, results, actions, request },
    /** Answers a request, and resolves with what the forwarder then logs. */
    async answer(index, status, body) {
      const next = results.length;
      (await request(index)).response.writeHead(status).end(body);
      return vi.waitUntil(() => results[next], 30_000);
    },
  });
}

test('only a 200 that says success is a delivery, and each try gives the age that the check-in has then', async () => {
  const world = await simulateForwarder();
  world.actions.checkIn({ by: 'owner' });
  expect(await world.answer(0, 200, '<html>This domain is for sale')).toContain('will be retried');
  await world.pass(2 * SECOND);
  expect(await world.answer(1, 500, '{"success":true}')).toContain('will be retried');
  // The other host would refuse a negative age.
  world.clock.skew = -DAY;
  await world.pass(4 * SECOND);
  expect(await world.answer(2, 200, '{"success":true}')).toContain('Forwarded a check-in');
  expect(world.requests.map(({ age }) => age)).toEqual(['0.000', '2.000', '0.000']);
});

test('a host that never answers is tried again', async () => {
  const world = await simulateForwarder();
  world.actions.checkIn({ by: 'owner' });
  await world.request(0);
  await world.pass(10 * SECOND);
  await eventually(() => expect(world.results).toEqual([expect.stringContaining('will be retried')]));
  await world.pass(2 * SECOND);
  expect((await world.request(1)).age).toBe('12.000');
});

test('a check-in that is made while another is on its way is sent after it', async () => {
  const world = await simulateForwarder();
  world.actions.checkIn({ by: 'owner' });
  await world.request(0);
  await world.pass(SECOND);
  world.actions.checkIn({ by: 'owner' });
  await world.pass(SECOND);
  await world.answer(0, 200, '{"success":true}');
  expect((await world.request(1)).age).toBe('1.000');
});

test('a forwarded check-in is not kept for a later reload or restart to pass on', async () => {
  const { actions, store } = await simulateForwarder();
  expect(actions.checkInByToken({ name: 'peer', hash: sha256(TOKEN), source: '192.0.2.1', age: 0 })).toBeUndefined();
  expect(store.table('checkin').get('to forward')).toBeUndefined();
});

test('a check-in that was made while the system clock was ahead does not block forwarded ones', async () => {
  const { actions, clock } = await simulateForwarder();
  const forwarded = { name: 'peer', hash: sha256(TOKEN), source: '192.0.2.1', age: SECOND };
  clock.skew = 400 * DAY;
  actions.checkInByToken(forwarded);
  clock.skew = 0;
  expect(actions.checkInByToken(forwarded)).toBeUndefined();
});

test("a check-in from before this host's silence began does not end its grace", async () => {
  const peer = await host({}, [{ silence: '1s', grace: '1h' }]);
  await eventually(() => expect(peer.site.record('grace_started')).toHaveLength(1));
  await checkIn(peer, '3600');
  await peer.daemon.get('estate');
  expect(peer.site.record('checkin_overdue')).toHaveLength(1);
});
