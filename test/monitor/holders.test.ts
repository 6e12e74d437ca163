// What holders are told of problems, and the reminders to test a card.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { recordCardTest } from '../../src/monitor/card-records.ts';
import { DAY, HOUR } from '../../src/util/time.ts';
import { eventually, HASH, KEY_TEXT, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';
import { wordsOf } from '../support/markup.ts';
import { QUICK, simulate } from '../support/monitor.ts';
import { NAVIGATE } from '../support/unlock.ts';

const CONTACT = 'Bo, +1 555 0100';
const COMMAND = /emergency-access [a-z]|systemctl/;

/** The key `estate` alerts `a` and `b`. The owner reads `c`, and the holder reads `holder`. */
const options = (key, more) => ({
  topics: ['holder', 'heir'],
  config: {
    owner_name: 'Marta',
    contact: CONTACT,
    owner: { password_hash: HASH, backends: ['c'] },
    keys: { estate: keyConfig('estate', { holder_backends: ['holder'], ...key }) },
    monitor: { interval: '6h', failing_interval: '6h' },
    ...more,
  },
});

async function serve(key, backends = {}, monitor = QUICK) {
  const site = await makeSite({ hosted: true, ...options(key, { monitor }) });
  for (const [name, more] of Object.entries(backends)) Object.assign(site.backends[name], more);
  site.save();
  const daemon = await site.start();
  const owner = (path) => daemon.request(`/owner/${path}`, { method: 'POST', auth: `owner:${PASSWORD}` });
  const page = async (daemonNow = daemon) => wordsOf((await daemonNow.get('estate', { headers: NAVIGATE })).text);
  return { site, inbox: site.inbox, daemon, owner, page };
}

const titles = (inbox) => inbox.to('holder').map(({ title }) => title);

test('a key that opens while a backend fails is not announced as fetchable until the backend works', async () => {
  const failing = { label: "Marta's phone", successor: 'heir', successor_after: '30d' };
  const { site, inbox, daemon, owner, page } = await serve(
    { unlock: [] },
    { a: failing, heir: { label: 'the notary' } },
  );
  inbox.modes.a = 401;
  await eventually(async () => expect(await page()).toContain('the notary takes over'));
  await owner('keys/estate/grant');
  await eventually(() => expect(titles(inbox)).toEqual(['Key cannot be fetched: estate']));
  for (const text of [inbox.to('holder')[0].message, await page()]) {
    expect(text).toMatch(/Alerts to Marta's phone are not arriving.*the notary takes over on \w+day/s);
    expect(text).toContain(CONTACT);
    expect(text).not.toMatch(/can now be fetched|is open now|401/);
  }

  await daemon.stop();
  const restarted = await site.start();
  await eventually(() => expect(restarted.output).toContain('Listening'));
  expect(await page(restarted)).toContain('are not arriving');
  inbox.modes.a = undefined;
  await eventually(() => expect(titles(inbox)).toEqual(['Key cannot be fetched: estate', 'Key is open: estate']));
  expect(await page(restarted)).toContain('The key is open now');
  expect((await restarted.get('estate')).json.key_part).toBe(KEY_TEXT);
});

test('a key whose file is gone is not announced as fetchable, though no self-check has seen that yet', async () => {
  const { site, inbox, daemon, owner } = await serve({ unlock: [] }, {}, { interval: '1h' });
  const status = () => daemon.request('/owner', { auth: `owner:${PASSWORD}` });
  await eventually(async () => expect((await status()).json.check.passed).toBe(true));
  rmSync(join(site.dir, 'key.txt'));
  await owner('keys/estate/grant');
  await eventually(() => expect(titles(inbox)).toEqual(['Key cannot be fetched: estate']));
  expect(inbox.to('holder')[0].message).toContain('missing or damaged');
  expect(inbox.to('holder')[0].message).not.toContain(site.dir);
});

test('a holder who saw a problem on the page is told when it is over', async () => {
  const { inbox, page } = await serve({ unlock: [{ wait: '7d' }] });
  inbox.modes.b = 401;
  await eventually(async () => expect(await page()).toContain('Alerts to b (ntfy) are not arriving'));
  inbox.modes.b = undefined;
  await eventually(() => expect(titles(inbox)).toEqual(['Problem solved: estate']));
  expect(inbox.to('holder')[0].message).not.toContain('can now be fetched');
});

test("the key's alerts reach a holder's backend without a command, and the owner's with it", async () => {
  const { inbox, daemon, owner } = await serve({ unlock: [{ wait: '7d' }], backends: ['a', 'holder'], deny_for: '0s' });
  await daemon.request('/estate/test', { method: 'POST', auth: `estate:${PASSWORD}` });
  await daemon.get('estate');
  await owner('keys/estate/deny');
  await eventually(() => expect(titles(inbox)).toContain('Denied: estate'));
  await owner('keys/estate/grant');
  const { release_id } = (await daemon.get('estate')).json;

  const [alert] = inbox.to('holder', /Emergency key access/);
  expect(alert.message).toMatch(new RegExp(`Marta.*127.0.0.1.*${release_id}.*Bo`, 's'));
  expect(titles(inbox)).toEqual(expect.arrayContaining(['TEST: card tested: estate', 'Key requested: estate']));
  for (const { message } of inbox.to('holder')) expect(message).not.toMatch(COMMAND);
  expect(inbox.to('a', /Emergency key access/)[0].message).toMatch(COMMAND);
});

test('a holder is told of a broken database while the key is open', async () => {
  const world = await simulate(options({ unlock: [] }));
  world.monitor.locks.act(world.monitor.locks.keys()[0], { type: 'grant' });
  await world.pass(HOUR);
  world.store.db.query('DROP TABLE state');
  await world.pass(2 * DAY);
  expect(toHolder(world)).toMatchObject([{ message: expect.stringContaining('cannot write to its log') }]);
});

const toHolder = (world) => world.messages.filter(({ name }) => name === 'holder');
const daysOf = (messages) => messages.map(({ at }) => Math.floor(at / DAY));

test('once the owner is overdue, a problem that blocks the key goes to the holder weekly', async () => {
  const world = await simulate(options({ unlock: [{ silence: '30d', grace: '90d' }] }));
  const runClock = () => world.monitor.locks.running.start(DAY);
  runClock();
  world.faults.a = { cause: 'login' };
  await world.pass(29 * DAY);
  expect(toHolder(world)).toEqual([]);
  await world.pass(9 * DAY);
  await world.restart();
  runClock();
  await world.pass(10 * DAY);
  expect(daysOf(toHolder(world))).toEqual([30, 37, 44]);
  expect(toHolder(world)[0].message).toMatch(/Marta has not checked in.*Alerts to a \(memory\) are not arriving/s);

  delete world.faults.a;
  await world.pass(1.5 * DAY);
  world.faults.a = { cause: 'login' };
  await world.pass(DAY);
  expect(
    toHolder(world)
      .map(({ title }) => title)
      .slice(3),
  ).toEqual(['Problem solved: estate']);
});

test("an incident that falls back to a holder's backend is put plainly, and sent weekly", async () => {
  const world = await simulate(options({ unlock: [{ wait: '7d' }] }));
  await world.pass(HOUR);
  for (const name of ['a', 'b', 'c', 'health']) world.faults[name] = { cause: 'login' };
  await world.pass(20 * DAY);
  expect(daysOf(toHolder(world))).toEqual([0, 7, 14]);
  for (const { message, facts, link } of toHolder(world)) {
    expect([message, facts, link]).toEqual([
      expect.stringContaining('Marta'),
      `For help, contact: ${CONTACT}`,
      undefined,
    ]);
    expect(message).not.toMatch(COMMAND);
  }

  for (const name of ['a', 'b', 'c', 'health']) delete world.faults[name];
  await world.pass(DAY);
  expect(toHolder(world)).toHaveLength(3);
});

test('with test_every the holder is reminded, and the owner hears only if they do not answer', async () => {
  const world = await simulate(options({ test_every: '60d' }));
  const toOwner = () => world.messages.filter(({ name, title }) => name === 'c' && /Card not tested/.test(title));
  await world.pass(62 * DAY);
  expect(daysOf(toHolder(world))).toEqual([60]);
  expect(toHolder(world)[0].message).toContain('Test this card');
  recordCardTest({ store: world.store, clock: world.clock }, { ...keyConfig('estate') });
  await world.restart();

  await world.pass(95 * DAY);
  expect(daysOf(toHolder(world))).toEqual([60, 122, 152]);
  expect(daysOf(toOwner())).toEqual([136]);
  expect(world.monitor.status().warnings).toContainEqual(expect.stringContaining('has not tested the card since'));
});
