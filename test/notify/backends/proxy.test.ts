import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { proxyFor } from '../../../src/notify/transport/proxy.ts';
import { ROOT } from '../../support/cli.ts';
import { eventually } from '../../support/daemon.ts';
import { makeCertificate } from '../../support/providers/certificate.ts';
import { standIn, TYPES } from '../../support/providers/index.ts';
import { siteWith } from '../../support/providers/site.ts';

const tls = makeCertificate({ names: ['far.test', 'near.test'] });
const files = { 'ca.pem': tls.cert };
const NODE_OPTIONS = `--require "${join(ROOT, 'test/support/providers/resolve.cjs')}"`;
const PASSWORD = 'planted:p@ss';

/** A proxy that wants a login, and takes every name for loopback. `seen` has each `host:port` that it served. */
async function startProxy(secure) {
  const seen = new Set();
  const admits = ({ headers }) => headers['proxy-authorization'] === `Basic ${btoa(`ana:${PASSWORD}`)}`;
  const server = (secure ? createTlsServer : createServer)({ ...secure }, (req, res) => {
    if (!admits(req)) return res.writeHead(407).end();
    const { host, port, pathname, search } = new URL(req.url);
    seen.add(host);
    const options = { host: '127.0.0.1', port, path: pathname + search, method: req.method, headers: req.headers };
    const onward = request(options, (reply) => reply.pipe(res.writeHead(reply.statusCode, reply.headers)));
    pipeline(req, onward, () => {});
  }).on('connect', (req, socket) => {
    if (!admits(req)) return socket.on('error', () => {}).end('HTTP/1.1 407 Who\r\ncontent-length: 0\r\n\r\n');
    seen.add(req.url);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    pipeline(socket, connect(Number(req.url.split(':')[1]), '127.0.0.1'), socket, () => {});
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const url = (password = PASSWORD) =>
    `${secure ? 'https' : 'http'}://ana:${encodeURIComponent(password)}@127.0.0.1:${server.address().port}`;
  return { seen, url };
}

/** A stand-in with a certificate from a private CA, and a section that reaches it under the name `host`. */
async function named(type, host, more = {}) {
  const { port, section } = await standIn(type, { tls });
  const renamed = JSON.parse(JSON.stringify(section).replaceAll('127.0.0.1', host));
  return { place: `${host}:${port}`, section: { ...renamed, ca_file: 'ca.pem', ...more } };
}

test('every type works through HTTPS_PROXY with a private CA, and NO_PROXY goes past it', async () => {
  const proxy = await startProxy();
  const plain = await standIn('ntfy');
  const through = { plain: { place: `far.test:${plain.port}`, section: plain.section } };
  plain.section.url = `http://${through.plain.place}`;
  for (const type of TYPES) through[type] = await named(type, 'far.test', type === 'email' ? { use_proxy: true } : {});
  const past = {
    exempt: await named('ntfy', 'near.test'),
    loopback: await named('ntfy', '127.0.0.1'),
    direct_mail: await named('email', 'far.test'),
  };
  const all = Object.entries({ ...through, ...past });
  const site = await siteWith(Object.fromEntries(all.map(([id, { section }]) => [id, section])), { files });
  const env = { NODE_OPTIONS, HTTPS_PROXY: proxy.url(), http_proxy: proxy.url(), NO_PROXY: 'near.test' };
  const daemon = await site.start({ env });

  await Promise.all(all.map(async ([id]) => expect((await daemon.get(id)).status, id).toBe(200)));
  expect(proxy.seen).toEqual(new Set(Object.values(through).map(({ place }) => place)));
});

test('a private CA counts only for the section that names it, through a proxy too', async () => {
  const proxy = await startProxy();
  const backends = {};
  for (const host of ['far.test', 'near.test']) {
    const { section } = await named('ntfy', host);
    Object.assign(backends, { [`with-${host}`]: section, [`without-${host}`]: { ...section, ca_file: undefined } });
  }
  const site = await siteWith(backends, { files });
  const daemon = await site.start({ env: { NODE_OPTIONS, HTTPS_PROXY: proxy.url(), NO_PROXY: 'near.test' } });
  for (const host of ['far.test', 'near.test']) {
    expect((await daemon.get(`with-${host}`)).status).toBe(200);
    expect((await daemon.get(`without-${host}`)).status).toBe(503);
    await eventually(() => expect(daemon.output).toMatch(new RegExp(`without-${host} did not confirm.*set ca_file`)));
  }
});

test("the system's CAs are trusted as well as Node's, for providers and for the proxy, until ca_file replaces them", async () => {
  const [extra, hashed] = [makeCertificate(), makeCertificate()];
  const proxy = await startProxy(extra);
  const usual = { ca_file: undefined };
  const trusted = {
    web: await named('ntfy', 'near.test', usual),
    mail: await named('email', 'near.test', usual),
    proxied_web: await named('ntfy', 'far.test', usual),
    proxied_mail: await named('email', 'far.test', { ...usual, use_proxy: true }),
    from_folder: await standIn('email', { tls: hashed, secure: true }),
  };
  const refused = {
    replaced_web: await named('ntfy', 'near.test', { ca_file: 'extra.pem' }),
    replaced_mail: await named('email', 'near.test', { ca_file: 'extra.pem' }),
    unknown: await standIn('ntfy', { tls: makeCertificate() }),
  };
  const sections = Object.entries({ ...trusted, ...refused }).map(([id, { section }]) => [id, section]);
  const damaged = '-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n';
  const site = await siteWith(Object.fromEntries(sections), {
    files: { 'system.pem': `# Roots\n${damaged}${tls.cert}`, 'extra.pem': extra.cert, 'certs/0a1b2c3d.0': hashed.cert },
  });
  const daemon = await site.start({
    env: {
      NODE_OPTIONS,
      HTTPS_PROXY: proxy.url(),
      NO_PROXY: 'near.test',
      SSL_CERT_FILE: join(site.dir, 'system.pem'),
      SSL_CERT_DIR: `${site.dir}/missing:${site.dir}/certs`,
      NODE_EXTRA_CA_CERTS: join(site.dir, 'extra.pem'),
    },
  });
  for (const [id] of sections) expect((await daemon.get(id)).status, id).toBe(id in trusted ? 200 : 503);
  expect(proxy.seen).toEqual(new Set([trusted.proxied_web.place, trusted.proxied_mail.place]));
});

test('a proxy that refuses blocks the release, is named without its password, and is not bypassed', async () => {
  const proxy = await startProxy();
  const [web, mail] = [await named('ntfy', 'far.test'), await named('email', 'far.test', { use_proxy: true })];
  const site = await siteWith({ web: web.section, mail: mail.section }, { files });
  const daemon = await site.start({ env: { NODE_OPTIONS, HTTPS_PROXY: proxy.url('planted-wrong') } });
  for (const id of ['web', 'mail']) {
    expect((await daemon.get(id)).status).toBe(503);
    await eventually(() => expect(daemon.output).toMatch(new RegExp(`${id} did not confirm.*proxy 127.0.0.1.*407`)));
  }
  expect(daemon.output).not.toContain('planted');
});

afterEach(() => vi.unstubAllEnvs());

test.each([
  ['example.org', 'https://ntfy.example.org', true],
  ['.example.org', 'https://example.org', true],
  ['a.test, *.Example.org', 'https://ntfy.example.org', true],
  ['example.org', 'https://notexample.org', false],
  ['example.org:8443', 'https://example.org:8443', true],
  ['example.org:8443', 'https://example.org', false],
  ['example.org 192.0.2.0/24', 'https://192.0.2.7', true],
  ['192.0.2.0/24', 'https://198.51.100.7', false],
  ['2001:db8::/32', 'https://[2001:db8::1]', true],
  ['[2001:db8::1]:443', 'https://[2001:db8::1]', true],
  ['*', 'https://example.org', true],
  ['', 'https://example.org', false],
  ['', 'https://localhost', true],
])('with NO_PROXY "%s", %s is reached directly: %s', (list, address, direct) => {
  vi.stubEnv('https_proxy', 'proxy.test:3128').stubEnv('no_proxy', list).stubEnv('NO_PROXY', '');
  expect(proxyFor(new URL(address))?.href).toBe(direct ? undefined : 'http://proxy.test:3128/');
});

test('a proxy of another kind is refused by name', () => {
  vi.stubEnv('https_proxy', 'socks5://proxy.test').stubEnv('no_proxy', 'other.test');
  expect(() => proxyFor(new URL('https://example.org'))).toThrow(/HTTPS_PROXY must be an address such as/);
});
