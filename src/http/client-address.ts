// Finds the address of the client behind a reverse proxy, and notices when the proxy does not pass it on.
import type { IncomingMessage } from 'node:http';
import proxyAddr from 'proxy-addr';
import { inRanges, parseAddress } from '../util/addresses.ts';

/** Any of these shows that there is a proxy. Only X-Forwarded-For is ever trusted for the address. */
const PROXY_HEADERS = ['x-forwarded-for', 'x-real-ip', 'forwarded', 'x-forwarded-proto', 'x-forwarded-host'];
const LOCALHOST = ['127.0.0.1', '::1'];
const EFFECT =
  'so all clients count as one: someone who guesses passwords can block the holder, and alerts name no source';

export class ClientAddress {
  private readonly isTrustedProxy: (address: string | undefined) => boolean;

  constructor(trustedProxies: string[]) {
    const isTrusted = inRanges(trustedProxies);
    this.isTrustedProxy = (address) => isTrusted(parseAddress(address ?? '') ?? '');
  }

  /** The nearest address that is not a trusted proxy. */
  of(request: IncomingMessage): string {
    const isForwarded = request.headers['x-forwarded-for'] !== undefined;
    const address = isForwarded ? proxyAddr(request, this.isTrustedProxy) : request.socket.remoteAddress;
    // Text that is no address must not fall back to the proxy's own, which `allow_from` might allow.
    return parseAddress(address ?? '') ?? 'unknown';
  }

  cameThroughTrustedProxy({ headers, socket }: IncomingMessage): boolean {
    return PROXY_HEADERS.some((name) => headers[name] !== undefined) && this.isTrustedProxy(socket.remoteAddress);
  }

  /** For a request that came through a proxy: a warning if the client's address is missing. */
  proxyWarning(request: IncomingMessage, { clientMayBeLocal = false } = {}): string | undefined {
    const { headers, socket } = request;
    if (headers['x-forwarded-for'] === undefined) {
      return `the proxy passes on no client address in X-Forwarded-For, ${EFFECT}`;
    }
    if (!this.isTrustedProxy(socket.remoteAddress)) {
      return `the proxy at ${parseAddress(socket.remoteAddress ?? '')} is not in server.trusted_proxies, ${EFFECT}`;
    }
    const client = this.of(request);
    if (clientMayBeLocal || !LOCALHOST.includes(client)) return undefined;
    return `the proxy passes on no client address in X-Forwarded-For but ${client}, as it does behind a tunnel, ${EFFECT}. Unless that request came from this host, see "Tunnels and CDNs" in docs/install.md`;
  }
}
