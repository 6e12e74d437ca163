import { once } from 'node:events';
import { createServer as createPlainServer, request } from 'node:http';
import { createServer } from 'node:https';
import { onTestFinished } from 'vitest';
import { makeCertificate } from './providers/certificate.ts';

export async function freePort() {
  const server = createPlainServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/**
 * A TLS proxy on loopback that passes `/sub/…` on to the port `upstream`. Its fields can be changed while it runs:
 * `answer(request)` may give `[status, headers]` in the daemon's place.
 */
export async function startProxy(upstream) {
  const certificate = makeCertificate();
  const proxy = { upstream, certificate, strips: true, forwards: true, answer: undefined };
  const server = createServer(certificate, (incoming, outgoing) => {
    const own = proxy.answer?.(incoming);
    if (own) return outgoing.writeHead(...own).end('{"success":true}');
    const { method, url } = incoming;
    const headers = { ...incoming.headers, [proxy.forwards ? 'x-forwarded-for' : 'x-real-ip']: '192.0.2.1' };
    const path = proxy.strips ? url.replace(/^\/sub/, '') : url;
    const passed = request({ host: '127.0.0.1', port: proxy.upstream, method, path, headers, agent: false }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(passed.on('error', () => outgoing.writeHead(502).end()));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  onTestFinished(stop);
  return Object.assign(proxy, {
    url: `https://127.0.0.1:${port}/sub`,
    stop,
    start: () => once(server.listen(port, '127.0.0.1'), 'listening'),
    useCertificate: (other) => server.setSecureContext(other),
  });
}
