import { expect, test } from 'vitest';
import { backendFor, failureOf, pair } from '../../support/providers/backend.ts';
import { standIn } from '../../support/providers/index.ts';
import { MATRIX } from '../../support/providers/matrix.ts';

const byPassword = { token: undefined, userId: MATRIX.user, password: MATRIX.password };

test('calls at the same time share one login, and one more after the token has ended', async () => {
  const { provider, send, probe } = await pair('matrix', byPassword);
  await Promise.all([send(), probe(), send(), probe()]);
  expect(provider.logins).toHaveLength(1);
  provider.tokens.clear();
  await Promise.all([send(), probe(), send(), probe()]);
  expect(provider.logins).toEqual([provider.logins[0], provider.logins[0]]);
  expect(provider.messages).toHaveLength(4);
});

test('a password is used in place of a token that is given beside it', async () => {
  const { provider, send } = await pair('matrix', { ...byPassword, token: 'syt_stale' });
  await send();
  expect([provider.logins.length, provider.messages.length]).toEqual([1, 1]);
});

test('other failures cause no new login', async () => {
  const { provider, send } = await pair('matrix', byPassword);
  for (provider.fault of ['server error', 'no right to post', [401, 'from a proxy']]) await failureOf(send());
  expect(provider.logins).toHaveLength(1);
});

test('a refused login is not remembered', async () => {
  const { provider, send } = await pair('matrix', byPassword);
  provider.revoked = true;
  expect(await failureOf(send())).toMatchObject({ reason: 'login', retryAfter: undefined });
  provider.revoked = false;
  expect((await send()).receipt).toMatch(/^\$/);
});

test('a stored token never goes to another server', async () => {
  const [first, second, notes] = [await standIn('matrix'), await standIn('matrix'), new Map()];
  await backendFor({ ...first.section, ...byPassword }, { notes }).send();
  await backendFor({ ...second.section, ...byPassword }, { notes }).send();
  expect(second.requests[0].route).toMatch(/login$/);
});

test('a second try of an alert posts nothing new, and the next alert does', async () => {
  const { provider, send } = await pair('matrix');
  expect(await send({ id: 'one' })).toEqual(await send({ id: 'one' }));
  await send({ id: 'two' });
  expect(provider.messages).toHaveLength(2);
});

test('it joins once, and again after it was kicked from the room', async () => {
  const { provider, send } = await pair('matrix', { roomId: MATRIX.alias });
  const joins = () => provider.requests.filter(({ route }) => route.includes('/join/')).length;
  await send();
  await send();
  expect(joins()).toBe(1);
  provider.joined = false;
  await send();
  expect([joins(), provider.messages.length]).toEqual([2, 3]);
});

test('a routine message is read back, which shows a shadow ban', async () => {
  const { provider, send } = await pair('matrix');
  await send({ urgent: false });
  provider.shadowBanned = true;
  expect((await failureOf(send({ urgent: false }))).message).toMatch(/shadow-banned/);
});

test.each([
  [{ 'm.room.power_levels': { events_default: 50 } }, /power level 0 in the room, and posting needs 50/],
  [{ 'm.room.power_levels': { users: { [MATRIX.user]: 10 }, events: { 'm.room.message': 20 } } }, /level 10 .* 20/],
  [{ 'm.room.tombstone': { replacement_room: '!new:example.org' } }, /upgrade/],
])('the probe fails in a room with %j', async (roomState, words) => {
  const { provider, probe } = await pair('matrix');
  provider.roomState = roomState;
  expect((await failureOf(probe())).message).toMatch(words);
});

test('the probe warns of an encrypted room, and claims no write access', async () => {
  const { provider, probe } = await pair('matrix', { roomId: MATRIX.alias });
  provider.roomState = { 'm.room.encryption': { algorithm: 'm.megolm.v1.aes-sha2' } };
  const { warnings, proved } = await probe();
  expect(warnings).toEqual([expect.stringMatching(/encrypted/)]);
  expect(proved).not.toContain('write access');
});

test('a room that everybody has left confirms nothing from then on, unless that is accepted', async () => {
  const { provider, probe, send } = await pair('matrix');
  await send();
  provider.members = [MATRIX.user];
  const accepting = backendFor({ ...provider.section, allow_alone: true });
  for (const call of [send, probe]) expect((await failureOf(call())).message).toMatch(/alone.*allow_alone: true/);
  await accepting.probe();
  await accepting.send();
  provider.roomState['m.room.tombstone'] = { replacement_room: '!new:example.org' };
  for (const call of [send, accepting.send]) expect((await failureOf(call())).message).toMatch(/upgrade.*!new:/);
});

test('a list of members that is too large to read is not empty', async () => {
  const { provider, probe, send } = await pair('matrix');
  provider.members = Array.from({ length: 30_000 }, (_, i) => `@member-of-a-big-room-${i}:example.org`);
  await probe();
  expect(await send()).toHaveProperty('receipt');
});

test.each([
  ['joined_members', [500, 'oops']],
  ['joined_members', [200, {}]],
  ['tombstone', [404, '<h1>Not found</h1>']],
])('an alert is not confirmed while %s is answered with %j', async (question, answer) => {
  const { provider, send } = await pair('matrix');
  provider.beforeRoom = (route) => route.includes(question) && answer;
  expect((await failureOf(send())).message).toContain(`HTTP ${answer[0]}`);
});

test('the room is checked in parallel with the post', async () => {
  const { provider, send } = await pair('matrix');
  const waiting = [];
  provider.beforeRoom = () =>
    new Promise((resolve) => {
      if (waiting.push(resolve) === 3) for (const answer of waiting) answer();
    });
  expect(await send()).toHaveProperty('receipt');
  expect(waiting).toHaveLength(3);
});

test('two rooms of one account each get the alert', async () => {
  const { provider, send } = await pair('matrix');
  await send({ id: 'one' });
  await backendFor({ ...provider.section, roomId: MATRIX.otherRoom }).send({ id: 'one' });
  expect(provider.messages).toHaveLength(2);
});
