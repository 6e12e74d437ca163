// Outgoing proxies, as set by HTTP_PROXY, HTTPS_PROXY and NO_PROXY.
import { isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import { inRanges, isLoopback } from '../../util/addresses.ts';
import { basicLoginOf } from './basic-login.ts';
import { connectOptions } from './connect.ts';
import { NotConfirmed } from './not-confirmed.ts';

function variable(name: string): string {
  return (process.env[name.toLowerCase()] || process.env[name] || '').trim();
}

/** An entry of NO_PROXY is `*`, a domain with its subdomains, an address or a range. A port may follow. */
function exempts(entry: string, host: string, port: string): boolean {
  const [, name = entry, onlyPort = port] = /^(\[.*\]|[^:]*)(?::(\d+))?$/.exec(entry) ?? [];
  const bare = name.replace(/^\*?\.|[[\]]/g, '');
  if (onlyPort !== port) return false;
  if (name === '*') return true;
  if (!isIP(host)) return `.${host}`.endsWith(`.${bare}`);
  try {
    return inRanges([bare])(host);
  } catch {
    return false; // The entry is a host name, which matches no IP address.
  }
}

/** HTTPS_PROXY for https, HTTP_PROXY for http. None for loopback, which would mean the proxy's own host. */
export function proxyFor(url: URL): URL | undefined {
  const secure = url.protocol === 'https:';
  const name = secure ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  const value = variable(name);
  const host = url.hostname.replace(/[[\]]/g, '');
  const port = url.port || (secure ? '443' : '80');
  const entries =
    variable('NO_PROXY')
      .toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  if (!value || isLoopback(host) || entries.some((entry) => exempts(entry, host, port))) return undefined;
  const proxy = URL.parse(value.includes('://') ? value : `http://${value}`);
  if (proxy && /^https?:$/.test(proxy.protocol)) return proxy;
  throw new NotConfirmed('connection', `${name} must be an address such as http://proxy.example.org:3128`);
}

/** A raw connection to `target`, which is `host:port`, through the proxy's CONNECT. */
export async function tunnel(proxy: URL, target: string, signal: AbortSignal): Promise<Duplex> {
  const { Client } = await import('undici');
  const headers = { host: target, 'proxy-authorization': basicLoginOf(proxy) };
  const client = new Client(proxy.origin, { connect: connectOptions(proxy.protocol === 'https:') });
  try {
    // Without `servername`, undici checks the proxy's certificate against the target's name.
    const request = { path: target, headers, signal, servername: proxy.hostname.replace(/[[\]]/g, '') };
    const { statusCode, socket } = await client.connect(request);
    if (statusCode === 200) return socket;
    socket.on('error', () => {}).destroy();
    const retry = statusCode >= 500 ? 0 : undefined;
    throw new NotConfirmed('connection', `the proxy ${proxy.host} answered ${statusCode} for ${target}`, retry);
  } finally {
    await client.destroy();
  }
}
