import { afterAll, beforeAll, expect, test } from 'vitest';
import { KEY_TEXT } from '../../support/daemon.ts';
import { backendFor, failureOf } from '../../support/providers/backend.ts';
import { siteWith } from '../../support/providers/site.ts';
import { curlKey } from '../support/curl.ts';
import { startSynapse } from '../support/synapse.ts';

let synapse;
let owner;
let count = 0;

beforeAll(async () => {
  synapse = await startSynapse();
  owner = await synapse.register('owner', 'owner password', true);
  await owner.call('POST', `/_synapse/admin/v1/users/${owner.id}/override_ratelimit`, {});
});
afterAll(() => synapse?.stop());

/** A new account, and a new room of the owner's to which it is invited. */
async function setUp(settings = {}) {
  const name = `bot${++count}`;
  const bot = await synapse.register(name, 'pässword: 123');
  const { room_id: room } = await owner.call('POST', 'createRoom', {
    room_alias_name: name,
    invite: [bot.id],
    ...settings,
  });
  const bodies = async () => {
    const { chunk } = await owner.call('GET', `rooms/${room}/messages?dir=f&limit=100`);
    return chunk.filter(({ type }) => type === 'm.room.message').map(({ content }) => content.body);
  };
  const section = { backend: 'matrix', url: synapse.url, roomId: room, token: bot.token };
  const byPassword = {
    ...section,
    token: undefined,
    roomId: `#${name}:example.org`,
    userId: bot.id,
    password: 'pässword: 123',
  };
  return { bot, room, bodies, section, byPassword };
}

test('curl gets the key once the alert is in the room, through more restarts than Synapse allows logins', async () => {
  const { byPassword, bodies } = await setUp();
  const site = await siteWith({ room: byPassword });
  for (let starts = 0; starts < 7; starts++) {
    const daemon = await site.start();
    const { key_part, release_id } = await curlKey(daemon, 'room');
    expect(key_part).toBe(KEY_TEXT);
    expect((await bodies()).filter((body) => body.includes(release_id))).toHaveLength(1);
    await daemon.stop();
  }
});

test.each(['10', '12'])('in a room of version %s, it probes silently and posts each alert once', async (version) => {
  const { section, bodies } = await setUp({ room_version: version });
  const { probe, send } = backendFor(section);
  expect(await probe()).toMatchObject({ proved: expect.arrayContaining(['power level']), warnings: [] });
  expect(await bodies()).toEqual([]);
  expect(await send({ id: 'one', message: '🚨 鍵' })).toEqual(await send({ id: 'one', message: '🚨 鍵' }));
  await send({ message: '\u0001'.repeat(100_000), urgent: false });
  expect(await bodies()).toEqual([expect.stringContaining('🚨 鍵'), expect.stringContaining('…\n\nKey: estate')]);
});

test('it logs in again after a logout, and reports a wrong password', async () => {
  const { bot, byPassword, bodies } = await setUp();
  const { send } = backendFor(byPassword);
  await send();
  await bot.call('POST', 'logout/all', {});
  await send();
  expect(await bodies()).toHaveLength(2);
  expect((await failureOf(backendFor({ ...byPassword, password: 'wrong' }).probe())).reason).toBe('login');
});

test('it fails once it is put out of the room, and works after a new invitation', async () => {
  const { bot, room, section } = await setUp();
  const { send, probe } = backendFor(section);
  await send();
  await owner.call('POST', `rooms/${room}/kick`, { user_id: bot.id });
  for (const call of [send, probe]) expect((await failureOf(call())).message).toMatch(/M_FORBIDDEN/);
  await owner.call('POST', `rooms/${room}/invite`, { user_id: bot.id });
  expect((await send()).receipt).toMatch(/^\$/);
});

test.each(['10', '12'])('in a read-only room of version %s, the probe foresees who may post', async (version) => {
  const { section } = await setUp({ room_version: version, power_level_content_override: { events_default: 50 } });
  const bot = backendFor(section);
  expect((await failureOf(bot.probe())).message).toMatch(/posting needs 50/);
  expect((await failureOf(bot.send())).reason).toBe('rejected');
  const creator = backendFor({ ...section, token: owner.token });
  expect((await creator.probe()).proved).toContain('power level');
  expect((await creator.send()).receipt).toMatch(/^\$/);
});

test('the probe notices encryption and an upgrade', async () => {
  const { room, section } = await setUp({ room_version: '10' });
  const { probe } = backendFor(section);
  await owner.call('PUT', `rooms/${room}/state/m.room.encryption/`, { algorithm: 'm.megolm.v1.aes-sha2' });
  expect((await probe()).warnings).toEqual([expect.stringMatching(/encrypted/)]);
  await owner.call('POST', `rooms/${room}/upgrade`, { new_version: '11' });
  expect((await failureOf(probe())).message).toMatch(/upgrade/);
});

test('a routine message shows a shadow ban', async () => {
  const { bot, section, bodies } = await setUp();
  const { send } = backendFor(section);
  await send({ urgent: false });
  await owner.call('POST', `/_synapse/admin/v1/users/${bot.id}/shadow_ban`, {});
  expect((await failureOf(send({ urgent: false }))).message).toMatch(/shadow-banned/);
  expect(await bodies()).toHaveLength(1);
});

test('a key stays once its owner has left the direct chat or upgraded it, and the self-check says why', async () => {
  const direct = { preset: 'trusted_private_chat', is_direct: true, room_version: '10' };
  const [left, upgraded] = [await setUp(direct), await setUp(direct)];
  const accepted = { ...left.section, allow_alone: true };
  const site = await siteWith({ left: left.section, upgraded: upgraded.section, accepted });
  const daemon = await site.start();
  for (const id of ['left', 'upgraded']) expect((await curlKey(daemon, id)).key_part).toBe(KEY_TEXT);

  await owner.call('POST', `rooms/${left.room}/leave`, {});
  await owner.call('POST', `rooms/${upgraded.room}/upgrade`, { new_version: '11' });
  // The owner is still in the old room at first.
  expect((await curlKey(daemon, 'upgraded')).code).toBe('notification_failed');
  await owner.call('POST', `rooms/${upgraded.room}/leave`, {});
  for (const id of ['left', 'upgraded']) expect((await curlKey(daemon, id)).code).toBe('notification_failed');
  expect((await curlKey(daemon, 'accepted')).key_part).toBe(KEY_TEXT);

  const { code, stderr } = await site.cli(['check']);
  expect(code).toBe(1);
  expect(stderr).toMatch(/alone in the room.*allow_alone: true/);
  expect(stderr).toMatch(/replaced by an upgrade/);
});

test('an alias follows its upgraded room, once the account is invited there', async () => {
  const { bot, room, byPassword } = await setUp({ room_version: '10' });
  const { send } = backendFor(byPassword);
  await send();
  const { replacement_room } = await owner.call('POST', `rooms/${room}/upgrade`, { new_version: '11' });
  expect((await failureOf(send())).message).toContain(`Invite the account to ${replacement_room}`);
  await owner.call('POST', `rooms/${replacement_room}/invite`, { user_id: bot.id });
  const { receipt } = await send();
  expect((await owner.call('GET', `rooms/${replacement_room}/event/${receipt}`)).sender).toBe(bot.id);
});

test('a suspended account cannot post, and the probe does not claim that it can', async () => {
  const { bot, section } = await setUp();
  const { send, probe } = backendFor(section);
  await send();
  await owner.call('PUT', `/_synapse/admin/v1/suspend/${bot.id}`, { suspend: true });
  const { proved, unproved } = await probe();
  expect([proved.includes('write access'), unproved.includes('write access')]).toEqual([false, true]);
  expect((await failureOf(send())).message).toMatch(/SUSPENDED.*lift the suspension/);
});
