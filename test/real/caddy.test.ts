import { once } from 'node:events';
import { createServer, request as httpRequest } from 'node:http';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { eventually, KEY_TEXT, keyConfig, PASSWORD, request, serveSite } from '../support/daemon.ts';
import { startHeartbeat } from '../support/monitor.ts';
import { startCaddy } from './support/caddy.ts';
import { debian } from './support/servers.ts';

const login = (id) => ['-u', `${id}:${PASSWORD}`];

beforeAll(async () => void (await debian('bookworm', ['caddy'])));

test.each([
  ['on its own domain', 'https://keys.example.org'],
  ['under a sub-path', 'https://www.example.org/keys'],
])('releases a key over TLS %s, and keeps it when a backend fails', async (_, public_url) => {
  const { daemon, inbox } = await serveSite({ config: { server: { public_url } } });
  const { curl } = await startCaddy(daemon.url);
  const url = `${public_url}/backup`;
  expect(await curl(url)).toEqual({ status: 401, text: '{"error":"Invalid credentials"}' });
  expect(await curl(`${url}?format=raw`, ...login('backup'))).toEqual({ status: 200, text: `${KEY_TEXT}\n` });
  expect([inbox.to('a').length, inbox.to('b').length]).toEqual([1, 1]);

  inbox.modes.b = 403;
  const refused = await curl(url, ...login('backup'));
  expect(refused.status).toBe(503);
  expect(JSON.parse(refused.text)).toMatchObject({ code: 'notification_failed', failed_backends: ['b'] });
});

test('the daemon sees the address of the client, not one that the client claims', async () => {
  const keys = { backup: keyConfig('backup'), inner: keyConfig('inner', { allow_from: ['192.0.2.0/24'] }) };
  const { daemon, site } = await serveSite({ config: { keys } });
  const { curl } = await startCaddy(daemon.url);
  const claims = ['X-Forwarded-For: 192.0.2.7', 'X-Real-IP: 192.0.2.7', 'Forwarded: for=192.0.2.7'];
  const forged = ['--interface', '127.0.0.9', ...claims.flatMap((header) => ['-H', header])];
  expect((await curl('https://keys.example.org/inner', ...login('inner'), ...forged)).status).toBe(403);
  expect((await curl('https://keys.example.org/backup', ...login('backup'), ...forged)).status).toBe(200);
  expect(site.record('released')).toMatchObject([{ source: '127.0.0.9' }]);
});

test.each([
  ['warns that the address is missing', (text) => text, '127.0.0.1', 429],
  [
    'sees the client once it is trusted',
    (text) => text.replace('# trusted_proxies 127', 'trusted_proxies 127'),
    '127.0.0.9',
    200,
  ],
])('behind a tunnel, the daemon %s', async (_, change, source, holderStatus) => {
  // The other loopback addresses stand for clients.
  const config = { server: { trusted_proxies: ['127.0.0.1'] }, limits: { failures_per_minute: 1 } };
  const { daemon, site } = await serveSite({ config });
  const { httpPort } = await startCaddy(daemon.url, change);
  // As cloudflared and ngrok do, it connects from this host and adds the client to X-Forwarded-For.
  const tunnel = createServer((incoming, outgoing) => {
    const chain = [incoming.headers['x-forwarded-for'], incoming.socket.remoteAddress].filter(Boolean).join(', ');
    const headers = { ...incoming.headers, host: 'tunnel.example.org', 'x-forwarded-for': chain };
    const options = { host: '127.0.0.1', port: httpPort, path: incoming.url, headers, agent: false };
    httpRequest(options, (answer) => answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers))).end();
  });
  await once(tunnel.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void tunnel.close().closeAllConnections());
  const ask = (path, auth, localAddress) =>
    request(`http://127.0.0.1:${tunnel.address().port}${path}`, {
      auth,
      localAddress,
      headers: { 'x-forwarded-for': '192.0.2.7' },
    });

  await ask('/backup', 'backup:typo', '127.0.0.9');
  expect(site.record('refused')).toMatchObject([{ source }]);
  expect((await ask('/backup', `backup:${PASSWORD}`, '127.0.0.10')).status).toBe(holderStatus);
  const { warnings } = (await ask('/health', `health:${PASSWORD}`, '127.0.0.10')).json;
  expect(warnings.some((warning) => warning.includes('tunnel'))).toBe(holderStatus === 429);
});

test('the restricted form lets only the listed addresses through', async () => {
  const { daemon, inbox } = await serveSite();
  const { curl } = await startCaddy(daemon.url, (text) => text.replace('192.0.2.0/24', '127.0.0.9'));
  const ask = (...args) => curl('https://office.example.org/backup', ...login('backup'), ...args);
  expect(await ask('-H', 'X-Forwarded-For: 127.0.0.9')).toEqual({ status: 403, text: '' });
  expect(inbox.to('a')).toEqual([]);
  expect((await ask('--interface', '127.0.0.9')).status).toBe(200);
});

test('Caddy logs no token and no login when the daemon is down', async () => {
  const { daemon } = await serveSite();
  const { curl, log } = await startCaddy(daemon.url);
  await daemon.stop();
  for (const base of ['https://keys.example.org', 'https://www.example.org/keys']) {
    const url = `${base}/checkin/planted-token`;
    expect((await curl(url, '--referer', url, ...login('backup'))).status).toBe(502);
  }
  await eventually(() => expect(log().match(/"status":502/g)).toHaveLength(2));
  expect(log()).not.toContain('planted-token');
  expect(log()).not.toContain(btoa(`backup:${PASSWORD}`));
});

test.each([
  ['once with the example', (text) => text, (count) => count === 1],
  ['again without its keepalive line', (text) => text.replace('keepalive off', ''), (count) => count > 1],
])('a GET whose connection drops is sent %s', async (_, change, expected) => {
  let count = 0;
  const upstream = createServer((request, response) => {
    if (request.url !== '/drop') return response.end();
    count++;
    request.socket.destroy();
  });
  upstream.keepAliveTimeout = 60_000;
  await once(upstream.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void upstream.close().closeAllConnections());
  const { curl } = await startCaddy(`http://127.0.0.1:${upstream.address().port}`, change);
  await curl('https://keys.example.org/');
  expect((await curl('https://keys.example.org/drop')).status).toBe(502);
  expect(count).toSatisfy(expected);
});

test('stopping Caddy gives one incident, and starting it one all-clear', async () => {
  const heartbeat = await startHeartbeat();
  const { daemon, site, inbox } = await serveSite({ config: { monitor: heartbeat.monitor } });
  const caddy = await startCaddy(daemon.url, (text) => `${text}\nlocalhost {\n import emergency-access\n}\n`);
  await eventually(() => caddy.curl('https://localhost/'));
  site.config.server.public_url = `https://localhost:${caddy.port}`;
  site.config.monitor.public_url_ca_file = caddy.authority;
  site.save();
  await daemon.reload();
  expect((await daemon.get('health')).json).toMatchObject({ status: 'ok', warnings: [] });

  await caddy.stop();
  await heartbeat.checks('down', 5);
  await caddy.start();
  await heartbeat.checks('up', 8);
  const titles = inbox.to('health', /public address/).map(({ title }) => title);
  expect(titles).toEqual(['Incident: public address', 'All clear: public address']);
});
