// Clients that send too much, too slowly, or nonsense.
import { once } from 'node:events';
import { connect } from 'node:net';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { KEY_TEXT, PASSWORD, serveSite } from '../support/daemon.ts';
import { approvers, serveLocked } from '../support/unlock.ts';

/** Sends the bytes as they are. Resolves with all that came back once the daemon hangs up. */
function talk(daemon, bytes) {
  const socket = connect(Number(new URL(daemon.url).port), '127.0.0.1');
  onTestFinished(() => void socket.destroy());
  let reply = '';
  socket.on('error', () => {}).write(bytes);
  socket.on('data', (chunk) => {
    reply += chunk;
  });
  return Object.assign(new Promise((resolve) => socket.on('close', () => resolve(reply))), { socket });
}

test('refuses long headers and bodies, announced or not', async () => {
  const { daemon, owner, site } = await serveLocked({ unlock: [] });
  expect(await talk(daemon, `GET /plain HTTP/1.1\r\nX: ${'x'.repeat(17_000)}\r\n\r\n`)).toMatch(/^HTTP\/1.1 431/);
  const body = `for=1d&x=${'x'.repeat(5000)}`;
  expect((await owner('resume', { body })).json.code).toBe('too_large');
  expect((await owner('pause', { body, headers: { 'transfer-encoding': 'chunked' } })).json.code).toBe('too_large');
  expect(site.record()).toEqual([]);
});

test('hangs up on a client that never finishes its request', async () => {
  const { daemon } = await serveSite();
  expect(await talk(daemon, 'GET /backup HTTP/1.1\r\nHost: x\r\n')).toMatch(/^HTTP\/1.1 408/);
});

test('too many idle connections close the oldest, but never that of the holder', async () => {
  const { daemon, inbox } = await serveSite({ config: { notifications: { timeout: '1m' } } });
  inbox.modes.b = async () => {
    inbox.modes.b = undefined;
    const idle = [];
    for (let i = 0; i < 2100; i++) {
      idle.push(talk(daemon, ''));
      await once(idle.at(-1).socket, 'connect');
    }
    expect(await idle[0]).toBe('');
  };
  expect((await daemon.get('backup')).json.key_part).toBe(KEY_TEXT);
  expect((await daemon.get('backup')).json.key_part).toBe(KEY_TEXT);
});

test('no request without the password gets a key, changes a lock, or harms the daemon', async () => {
  const { daemon, inbox, site } = await serveLocked({ unlock: [{ approvals: 1 }], approvers: approvers('ana') });
  const junk = fc.oneof(
    fc.string(),
    fc.string({ unit: 'binary' }),
    fc.constantFrom('%', '%00', '%e0%a4', '..', '\\', '//', '[', '?'),
  );
  const pick = (...texts) => fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...texts) }, junk);
  const routes = [
    '/plain',
    '/estate/approve',
    '/owner',
    '/owner/keys/estate/grant',
    '/deny/',
    '/checkin/',
    '/health',
    'http://[',
    '//a@[#',
  ];
  const login = fc.tuple(pick('plain', 'owner', 'ana'), pick('', PASSWORD.slice(1), `${PASSWORD}\0`));
  const header = fc.oneof(
    login.map((pair) => `Authorization: Basic ${Buffer.from(pair.join(':')).toString('base64')}`),
    fc
      .tuple(
        fc.constantFrom(
          'Authorization',
          'X-Forwarded-For',
          'Origin',
          'Sec-Fetch-Mode',
          'Sec-Fetch-Site',
          'Host',
          'Range',
        ),
        pick('navigate', 'same-origin', '::', '1.2.3.4:5', '[::1%x]', ',', '::ffff:1.2.3', '1::2:3:4:5:6:1.2.3.4'),
      )
      .map((pair) => pair.join(': ')),
  );
  const requests = fc
    .tuple(pick('GET', 'POST'), pick(...routes), pick(''), fc.array(header, { maxLength: 4 }))
    .map(([method, path, tail, headers]) => [`${method} ${path}${tail} HTTP/1.0`, ...headers, '\r\n'].join('\r\n'));

  const replies = await Promise.all(fc.sample(requests, { seed: 4, numRuns: 600 }).map((bytes) => talk(daemon, bytes)));
  const statuses = new Set(replies.map((reply) => reply.slice(9, 12)));
  expect([...statuses].filter((status) => !/^4|^$/.test(status))).toEqual([]);
  expect([...statuses]).toEqual(expect.arrayContaining(['400', '401', '403', '404', '405']));
  expect([inbox.to('a'), site.record().filter(({ event }) => event !== 'refused')]).toEqual([[], []]);
  expect(daemon.logs.filter(({ level }) => level >= 50)).toEqual([]);
  expect((await daemon.get('plain', { headers: { 'x-forwarded-for': '192.0.2.1' } })).status).toBe(200);
});

test('answers four requests sent at once on a connection, and hangs up at a fifth', async () => {
  const { daemon } = await serveSite();
  const guess = `GET /backup HTTP/1.1\r\nHost: x\r\nAuthorization: Basic ${btoa('backup:guess')}\r\n`;
  const pipeline = (count) => talk(daemon, `${`${guess}\r\n`.repeat(count - 1)}${guess}Connection: close\r\n\r\n`);
  expect((await pipeline(4)).match(/HTTP\/1.1 401/g)).toHaveLength(4);
  expect(await pipeline(5)).toBe('');
});
