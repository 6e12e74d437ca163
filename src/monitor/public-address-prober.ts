// Requests each key's route through `server.public_url`, without a password, and checks that the request reaches this
// process.
import { randomUUID } from 'node:crypto';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { CommandContext } from '../config/context.ts';
import type { Config } from '../config/load.ts';
import { DENY_ROUTE } from '../config/relations.ts';
import { requestOnce } from '../notify/transport/http.ts';
import type { PublicAddressResult } from '../store/values.ts';
import { isLoopback } from '../util/addresses.ts';
import { sleep } from '../util/clock.ts';
import { messageOf } from '../util/errors.ts';
import { oneLine } from '../util/text.ts';
import { SECOND } from '../util/time.ts';
import { activeKeys } from './checks/check.ts';

/** The query parameter that marks such a request. Its value is known only to this process, for one request. */
export const SELF_CHECK = 'self-check';

const TIMEOUT = 10 * SECOND;
const MAX_ROUTES = 20;
/** Caddy and certbot renew a certificate with a third of its lifetime left. */
const OVERDUE_LIFETIME_LEFT = 1 / 5;

/** How the request looked when it reached the daemon. */
export interface Arrival {
  /** The route that it matched, as the config has it. */
  route: string;
  /** The port that it came from. If that is the prober's own, there is no proxy in between. */
  port: number | undefined;
  /** Why the client's address is not known, if it came through a proxy. */
  proxyWarning: string | undefined;
  /** The same, or that the proxy named localhost as the client. That is no fault if the request went over loopback. */
  tunnelWarning: string | undefined;
}

interface RouteResult {
  error?: string;
  proxyWarning?: string;
  expiring?: number;
}

/** When the certificate expires, if its renewal is overdue. */
function overdueExpiry(socket: Socket, now: number): number | undefined {
  const { valid_from, valid_to } = (socket as TLSSocket).getPeerCertificate();
  const [from, to] = [Date.parse(valid_from), Date.parse(valid_to)];
  return to - now < (to - from) * OVERDUE_LIFETIME_LEFT ? to : undefined;
}

export class PublicAddressProber {
  /** The running requests, by their secret. */
  private readonly expected = new Map<string, Arrival | undefined>();
  private readonly stopping = new AbortController();
  /** Probes can overlap, and the result of an earlier one must not replace that of a later one. */
  private probesStarted = 0;
  private lastStoredProbe = 0;

  constructor(private readonly context: CommandContext) {}

  /** True if the request is one of this prober's. */
  receive(secret: string, arrival: Arrival): boolean {
    if (!this.expected.has(secret)) return false;
    this.expected.set(secret, arrival);
    return true;
  }

  /** Call this before the daemon stops listening, so that the failure that follows is not stored. */
  stop(): void {
    this.stopping.abort();
  }

  /** Stores the result, for `checkPublicAddress`. Never rejects. */
  async probe(): Promise<void> {
    const config = this.context.config();
    const url = config.server.public_url;
    const routes = activeKeys(this.context)
      .slice(0, MAX_ROUTES)
      .map(({ route }) => route);
    if (!url || !config.monitor.check_public_url) return;
    const stored = this.context.store.bestEffort('watch');
    const probeNumber = ++this.probesStarted;
    const last = (): PublicAddressResult | undefined =>
      stored.get('public address')?.url === url ? stored.get('public address') : undefined;

    let result = await this.probeRoutes(url, routes, config);
    // Try again before opening an incident: it may have been one lost connection.
    const wasIncident = last()?.worked && last()?.failure;
    if (result.failure && (result.worked || last()?.worked) && !wasIncident) {
      await sleep(this.context.clock, SECOND);
      result = await this.probeRoutes(url, routes, config);
    }
    if (this.stopping.signal.aborted || this.context.config() !== config || probeNumber < this.lastStoredProbe) return;
    this.lastStoredProbe = probeNumber;
    stored.set('public address', { ...result, worked: last()?.worked || result.worked });
  }

  private async probeRoutes(url: string, routes: string[], config: Config): Promise<PublicAddressResult> {
    const [denyRoute, ...results] = await Promise.all([
      config.owner ? this.probeRoute(url, DENY_ROUTE, `${DENY_ROUTE}/${SELF_CHECK}`, config) : undefined,
      ...routes.map((route) => this.probeRoute(url, route, route, config)),
    ]);
    const failed = routes.filter((_, i) => results[i]?.error);
    const error = results.find((result) => result?.error)?.error;
    const passed = results.find((result) => !result?.error);
    return {
      url,
      worked: passed !== undefined,
      failure: error ? { error, routes: passed && failed } : undefined,
      warnings: passed?.proxyWarning ? [passed.proxyWarning] : [],
      denyError: passed && denyRoute?.error,
      expiring: passed?.expiring,
    };
  }

  private async probeRoute(
    url: string,
    route: string,
    path: string,
    { monitor, notifications }: Config,
  ): Promise<RouteResult> {
    const secret = randomUUID();
    const address = url + encodeURI(path);
    let expiring: number | undefined;
    let ownPort: number | undefined;
    let overLoopback = false;
    this.expected.set(secret, undefined);
    try {
      const { status } = await requestOnce('GET', `${address}?${SELF_CHECK}=${secret}`, {
        headers: { 'user-agent': 'emergency-access self-check' },
        signal: AbortSignal.timeout(Math.min(TIMEOUT, notifications.timeout)),
        ca: monitor.public_url_ca,
        caOption: 'monitor.public_url_ca_file',
        direct: true,
        onConnect: (socket) => {
          ownPort = socket.localPort;
          overLoopback = isLoopback(socket.localAddress ?? '');
          if (address.startsWith('https:')) expiring = overdueExpiry(socket, this.context.clock.wall());
        },
      });
      const arrival = this.expected.get(secret);
      if (arrival?.route !== route || status !== 200) {
        return { error: `${address} does not lead to this daemon: something answered with HTTP ${status}` };
      }
      if (arrival.port === ownPort) return { expiring };
      return { expiring, proxyWarning: overLoopback ? arrival.proxyWarning : arrival.tunnelWarning };
    } catch (error) {
      return { error: oneLine(messageOf(error), 400) };
    } finally {
      this.expected.delete(secret);
    }
  }
}
