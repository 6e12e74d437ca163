// The server under every HTTP stand-in, and the ways in which any of them can fail.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { text } from 'node:stream/consumers';

/** Each takes the place of the answer to a message. `confirm` is the answer that it would have had. */
export const HTTP_FAULTS = {
  'server error': (res) => res.writeHead(500).end('oops'),
  'an error with the body of a confirmation': (res, confirm) => answer(res, [400, confirm[1]]),
  'rate limit': (res) => res.writeHead(429, { 'retry-after': '3600' }).end(),
  reset: (res) => res.socket.destroy(),
  hang: () => {},
  'a confirmation that breaks off': (res, [status, body]) =>
    res.writeHead(status, { 'content-length': '9999' }).write(encode(body), () => res.socket?.destroy()),
  'a confirmation that never ends': (res, [status, body]) => res.writeHead(status).write(encode(body)),
  'endless reply': (res, [status, body]) => {
    const flood = () => res.write(' '.repeat(65_536), (error) => error || setImmediate(flood));
    res.writeHead(status).write(encode(body), flood);
  },
  redirect: (res) =>
    res.writeHead(307, { location: `${res.req.url}${res.req.url.includes('?') ? '&' : '?'}moved` }).end(),
  'a login page': (res) => res.writeHead(200, { 'content-type': 'text/html' }).end('<h1>Sign in</h1>'),
  'a bot challenge': (res) => res.writeHead(403, { 'content-type': 'text/html' }).end('<!DOCTYPE html>Just a moment'),
  'an empty object': (res, [status]) => answer(res, [status, {}]),
  'no content': (res) => res.writeHead(204).end(),
};

const encode = (body) => (typeof body === 'string' ? body : JSON.stringify(body));

function answer(res, [status, body = '', headers = {}]) {
  res.writeHead(status, { 'content-type': typeof body === 'string' ? 'text/plain' : 'application/json', ...headers });
  res.end(encode(body));
}

/**
 * `api.answer(request, provider)` returns `[status, body, headers]`, and calls `request.keep(text)` for a message
 * that the provider would store. While `provider.fault` is set, such a message is dropped and the fault answers:
 * a name from HTTP_FAULTS or `api.faults`, an answer, or a function from the good answer to another.
 * `provider.everything` is an answer to give to all requests.
 */
export async function startHttp(api, { tls, prefix = '' } = {}) {
  const handle = async (req, res) => {
    const { pathname, searchParams: query } = new URL(req.url, 'http://stand-in');
    const raw = await text(req).catch(() => '');
    const body = req.headers['content-type']?.startsWith('application/json') && raw ? JSON.parse(raw) : {};
    const route = `${req.method} ${pathname.startsWith(prefix) ? pathname.slice(prefix.length) : 'elsewhere'}`;
    const request = { route, query, headers: req.headers, raw, body, clientPort: req.socket.remotePort };
    provider.requests.push(request);
    if (provider.everything) return answer(res, provider.everything);

    let kept;
    const keep = (text) => {
      kept = { ...request, text };
    };
    const good = (await api.answer({ ...request, keep }, provider)) ?? [404, 'not found'];
    const fault = kept && !query.has('moved') && provider.fault;
    if (kept) provider.tries.push(kept);
    if (!fault) {
      if (kept) provider.messages.push(kept);
      return answer(res, good);
    }
    if (--provider.faultsLeft === 0) provider.fault = undefined;
    if (HTTP_FAULTS[fault]) return HTTP_FAULTS[fault](res, good);
    const other = api.faults[fault] ?? fault;
    answer(res, typeof other === 'function' ? other(good, request) : other);
  };
  const server = tls ? createTlsServer(tls, handle) : createServer(handle);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const url = `${tls ? 'https' : 'http'}://127.0.0.1:${port}${prefix}`;
  const provider = {
    ...api.state?.(),
    port,
    url,
    section: api.section(url),
    requests: [],
    tries: [],
    messages: [],
    fault: undefined,
    faultsLeft: Number.POSITIVE_INFINITY,
    revoked: false,
    close: () => new Promise((resolve) => server.close(resolve).closeAllConnections()),
  };
  return provider;
}

/** A fault that changes fields of the good answer. */
export const patched =
  (fields) =>
  ([status, body]) => [status, { ...body, ...fields }];

export const characters = (text) => [...(text ?? '')].length;
