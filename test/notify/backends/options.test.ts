import { expect, test } from 'vitest';
import { backendTypes } from '../../../src/config/backends/index.ts';
import { backendFor, pair } from '../../support/providers/backend.ts';
import { standIn, TYPES } from '../../support/providers/index.ts';

test('every type has a stand-in, and every option a description', () => {
  expect(new Set(TYPES.map((type) => backendTypes[type]))).toEqual(new Set(Object.values(backendTypes)));
  for (const { properties } of Object.values(backendTypes))
    for (const [name, schema] of Object.entries(properties)) expect(schema.description, name).toMatch(/\.$/);
});

test.each([
  ['ntfy', { tags: 'warning, key' }, { tags: ['warning', 'key'], topic: 'alerts' }],
  ['pushover', { device: 'phone, pad' }, { device: 'phone,pad' }],
  ['pushover', { url: 'tel:112', url_title: 'Call' }, { url: 'tel:112', url_title: 'Call' }],
  ['pushover', { priority: 2 }, { retry: 30, expire: 10_800 }],
  ['pushover', { priority: 2, retry: 10, expire: 86_400 }, { retry: 30, expire: 10_800 }],
  ['pushover', { priority: 2, retry: 0, expire: 0 }, { retry: 30, expire: 10_800 }],
  ['slack', { recipient: '@bob' }, { channel: '@bob' }],
  ['slack_webhook', { user: '#ops' }, { channel: '#ops' }],
  ['pushbullet', { device_iden: 'ujphone' }, { device_iden: 'ujphone' }],
  ['pushbullet', { email: 'ana@example.org' }, { email: 'ana@example.org' }],
  ['telegram', { message_thread_id: 7 }, { message_thread_id: 7 }],
  ['discord', { username: 'Keys' }, { username: 'Keys' }],
  ['pagerduty', { severity: 'Error' }, { payload: { severity: 'error' } }],
])('%s passes on %j', async (type, options, sent) => {
  const { send, last } = await pair(type, options);
  await send({ id: 'this-alert' });
  expect(last().body).toMatchObject(sent);
});

test('pushbullet pushes an alert once to each target of one account', async () => {
  const provider = await standIn('pushbullet');
  for (const target of [{ device_iden: 'ujphone' }, { device_iden: 'ujphone' }, { email: 'ana@example.org' }, {}])
    await backendFor({ ...provider.section, ...target }).send({ id: 'this-alert' });
  expect(provider.messages).toHaveLength(3);
});

test('discord posts to a thread', async () => {
  const { send, last } = await pair('discord', { thread_id: '1190000000000000002' });
  await send();
  expect(last().query.get('thread_id')).toBe('1190000000000000002');
});

test('a webhook may confirm with the id as plain text', async () => {
  const { provider, send } = await pair('webhook');
  provider.fault = [202, 'this-alert\n'];
  expect(await send({ id: 'this-alert' })).toEqual({ receipt: 'this-alert' });
});

test('mail goes to each of a comma-separated list, with or without names', async () => {
  const { send, last } = await pair('email', {
    from: 'Keys <keys@example.org>',
    to: 'Ana <ana@example.org>, root@localhost',
  });
  await send({ id: 'this-alert' });
  expect(last().to).toEqual(['ana@example.org', 'root@localhost']);
  expect(last().raw).toMatch(/^From: Keys <keys@example\.org>\r$/m);
  expect(last().raw).toMatch(/^Message-ID: <this-alert@example\.org>\r$/m);
});

test.each(['ntfy', 'matrix', 'gotify'])('%s works below a path, with a final slash', async (type) => {
  const provider = await standIn(type, { prefix: '/behind/proxy' });
  const backend = backendFor({ ...provider.section, url: `${provider.url}/` });
  await backend.probe();
  await backend.send();
  expect(provider.messages).toHaveLength(1);
});

test('pushover gets no more than two connections', async () => {
  const { provider, send } = await pair('pushover');
  await Promise.all(Array.from({ length: 8 }, () => send()));
  expect(provider.messages).toHaveLength(8);
  expect(new Set(provider.messages.map(({ clientPort }) => clientPort)).size).toBeLessThanOrEqual(2);
});

test.each(['gotify', 'webhook', 'slack_webhook', 'discord', 'pushover', 'telegram', 'pagerduty'])(
  '%s, which has no Authorization header of its own, sends the login in its address',
  async (type) => {
    const { section, requests } = await standIn(type);
    const option = section.url ? 'url' : 'api_url';
    const backend = backendFor({ ...section, [option]: section[option].replace('//', '//ana:p%40ss@') });
    await backend.probe();
    await backend.send();
    expect(new Set(requests.map(({ headers }) => headers.authorization))).toEqual(
      new Set([`Basic ${btoa('ana:p@ss')}`]),
    );
  },
);
