import { expect, test } from 'vitest';
import { pair } from '../../support/providers/backend.ts';

test.each([
  ['ntfy', 5, 5, 3],
  ['ntfy', 'urgent', 5, 3],
  ['ntfy', 'Low', 2, 2],
  ['pushover', 1, 1, 0],
  ['pushover', -1, -1, -1],
  ['gotify', 10, 10, 5],
  ['gotify', 2, 2, 2],
])('%s at priority %s sends an urgent alert at %d and any other at %d', async (type, priority, urgent, routine) => {
  const { provider, send } = await pair(type, { priority });
  await send({ urgent: true });
  await send({ urgent: false });
  expect(provider.messages.map(({ body }) => body.priority)).toEqual([urgent, routine]);
});

test('pushover repeats and uses the configured sound only for an urgent alert', async () => {
  const siren = { priority: 2, retry: 45, expire: 600, sound: 'siren', callback: 'https://example.org/seen' };
  const { send, last } = await pair('pushover', siren);
  await send({ urgent: true });
  expect(last().body).toMatchObject(siren);
  await send({ urgent: false });
  expect(Object.keys(last().body).sort()).toEqual(['message', 'priority', 'title', 'token', 'user']);
});

test('pushover keeps the sound of a section that has no raised priority', async () => {
  const { send, last } = await pair('pushover', { sound: 'none' });
  await send({ urgent: false });
  expect(last().body.sound).toBe('none');
});

test('pagerduty opens a new incident for an urgent alert, and records any other as a change', async () => {
  const { send, last } = await pair('pagerduty');
  await send({ id: 'first', urgent: true });
  expect(last()).toMatchObject({
    route: 'POST /v2/enqueue',
    body: { dedup_key: 'first', payload: { severity: 'critical' } },
  });
  await send({ urgent: false });
  expect(last().route).toBe('POST /v2/change/enqueue');
});

test('pagerduty with routine: info sends any other as an alert of severity info', async () => {
  const { send, last } = await pair('pagerduty', { routine: 'info' });
  await send({ urgent: false });
  expect(last()).toMatchObject({ route: 'POST /v2/enqueue', body: { payload: { severity: 'info' } } });
});

test('a webhook is told which alerts are urgent', async () => {
  const { provider, send } = await pair('webhook');
  await send({ urgent: true });
  await send({ urgent: false });
  expect(provider.messages.map(({ body }) => body.data.urgent)).toEqual([true, false]);
});
