// What every route asks before it acts: where from, which site, which method, whose password.
import type { IncomingMessage } from 'node:http';
import type { Context as Koa } from 'koa';
import proxyAddr from 'proxy-addr';
import type { Authenticator } from '../auth/authenticator.ts';
import type { FailedLogin, FailedLogins } from '../auth/failed-logins.ts';
import { matchPassword } from '../auth/password.ts';
import type { Config } from '../config/load.ts';
import type { Credentials } from '../keys/key-identity.ts';
import { inRanges, parseAddress } from '../util/addresses.ts';
import { INVALID_CREDENTIALS, Refusal } from '../util/refusal.ts';
import { limitBody } from './body.ts';
import { findAccount, readCredentials } from './credentials.ts';
import type { HttpServer } from './server.ts';

const PROXY_HEADERS = ['x-forwarded-for', 'x-real-ip', 'forwarded', 'x-forwarded-proto', 'x-forwarded-host'];

export interface GuardServices {
  authenticator: Authenticator;
  failedLogins: FailedLogins;
  server: HttpServer;
  /** Told, for each request that shows it, whether the proxy passes on the client's address. */
  onProxy(proxyWarning: string | undefined): void;
}

/** What stands behind a route. */
export interface Endpoint {
  route: string;
  key_id?: string;
  methods: string[];
  allow_from?: string[];
  /** Other sites may call it. Only for a route that heeds no login which a browser could remember. */
  anyOrigin?: boolean;
  /** The most bytes that a body may have, for a route that ignores it. */
  maxBody?: number;
}

export interface Login {
  source: string;
  /** These two are spelt as the account has them, however they were typed. */
  username: string;
  password: string;
}

/** A browser that is going to show the answer, now or (with Sec-Purpose) perhaps later. */
export function isNavigation({ headers }: Pick<IncomingMessage, 'headers'>): boolean {
  return headers['sec-fetch-mode'] === 'navigate' || headers['sec-purpose'] !== undefined;
}

export class Guard {
  private readonly isProxy: (address: string) => boolean;

  constructor(
    private readonly config: Config,
    private readonly services: GuardServices,
  ) {
    const trusted = inRanges(config.server.trusted_proxies);
    this.isProxy = (text) => trusted(parseAddress(text ?? '') ?? '');
  }

  /** Returns the source address of a request that may go on to show who it is. Otherwise throws. */
  screen(ctx: Koa, endpoint: Endpoint): string {
    const source = this.sourceOf(ctx.req);
    this.watchProxy(ctx.req);
    if (endpoint.allow_from && !inRanges(endpoint.allow_from)(source)) {
      this.note('source_not_allowed', source, endpoint);
      throw new Refusal('source_not_allowed', 'Requests from this address are not allowed');
    }
    if (!endpoint.anyOrigin && this.isCrossSite(ctx)) {
      this.note('cross_site', source, endpoint);
      throw new Refusal('cross_site', 'Requests from another site are not allowed');
    }
    if (!endpoint.methods.includes(ctx.method)) {
      ctx.set('Allow', endpoint.methods.join(', '));
      throw new Refusal('method_not_allowed', `Use ${endpoint.methods.join(' or ')}`);
    }
    limitBody(ctx, Number(ctx.headers['content-length']), endpoint.maxBody);
    return source;
  }

  /** `screen`, then Basic authentication as one of the accounts. */
  async login(ctx: Koa, endpoint: Endpoint, accounts: Credentials[]): Promise<Login> {
    const source = this.screen(ctx, endpoint);
    const typed = readCredentials(ctx);
    // A browser's first request has no login, and is no failure.
    if (typed) {
      let account: Credentials | undefined;
      let password: string | undefined;
      const isKnown = (): boolean => {
        account = findAccount(ctx, typed.name, accounts);
        return account !== undefined;
      };
      const verify = async (): Promise<boolean> => {
        password = account && (await matchPassword(account.password_hash, typed.password));
        return password !== undefined;
      };
      const admitted = await this.services.authenticator.admit({ source, name: typed.name, isKnown, verify });
      if (admitted && account && password !== undefined) {
        this.services.server.protect(ctx.socket);
        return { source, username: account.username, password };
      }
      this.note('invalid_credentials', source, endpoint);
    }
    ctx.set('WWW-Authenticate', `Basic realm="${encodeURI(endpoint.route)}", charset="UTF-8"`);
    throw INVALID_CREDENTIALS;
  }

  /** Returns what the token in the path has `found`, or throws, under the same limit and floor as a password. */
  async token<T>(source: string, endpoint: Endpoint, found: T | undefined, message: string): Promise<T> {
    await this.services.authenticator.admitToken(source, found !== undefined);
    if (found !== undefined) return found;
    this.note('unknown_token', source, endpoint);
    throw new Refusal('not_found', message);
  }

  /** For a request that came through a proxy: why the client's address is not known, if it is not. */
  proxyWarning({ headers, socket }: IncomingMessage): string | undefined {
    const effect = 'so all clients count as one: a guesser can shut out the holder, and alerts name no source';
    if (headers['x-forwarded-for'] === undefined)
      return `the proxy passes on no client address in X-Forwarded-For, ${effect}`;
    if (this.isProxy(socket.remoteAddress ?? '')) return undefined;
    return `the proxy at ${parseAddress(socket.remoteAddress ?? '')} is not in server.trusted_proxies, ${effect}`;
  }

  /** A proxy gives itself away by its other headers. They are never trusted for the address. */
  private watchProxy(request: IncomingMessage): void {
    const proxied = PROXY_HEADERS.some((name) => request.headers[name] !== undefined);
    if (proxied && this.isProxy(request.socket.remoteAddress ?? '')) this.services.onProxy(this.proxyWarning(request));
  }

  private sourceOf(request: IncomingMessage): string {
    const forwarded = request.headers['x-forwarded-for'] !== undefined;
    const peer = forwarded ? proxyAddr(request, this.isProxy) : request.socket.remoteAddress;
    // Never the proxy's own address in its place, which `allow_from` might allow.
    return parseAddress(peer ?? '') ?? 'unknown';
  }

  /** A browser adds a remembered login to whatever any site makes it send. Only following a link is harmless. */
  private isCrossSite(ctx: Koa): boolean {
    const {
      'sec-fetch-site': site,
      'sec-fetch-mode': mode,
      'sec-fetch-dest': target = 'document',
      origin,
    } = ctx.headers;
    if (site === 'same-origin' || site === 'none') return false;
    if (site !== undefined) return !(ctx.method === 'GET' && mode === 'navigate' && target === 'document');
    if (origin === undefined) return false;
    const own = [URL.parse(this.config.server.public_url ?? '')?.host, ctx.headers.host];
    return !own.includes(URL.parse(origin)?.host ?? '');
  }

  private note(code: FailedLogin['code'], source: string, { route, key_id }: Endpoint): void {
    this.services.failedLogins.note({ code, source, route, key_id });
  }
}
