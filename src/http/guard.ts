// The checks that every route makes before it acts: source address, cross-site request, method, body size and login.
import type { Context as Koa } from 'koa';
import type { Authenticator, LoginResult } from '../auth/authenticator.ts';
import type { FailedLogin, FailedLogins } from '../auth/failed-logins.ts';
import { matchPassword } from '../auth/password.ts';
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import type { Credentials } from '../keys/key-identity.ts';
import { inRanges } from '../util/addresses.ts';
import { INVALID_CREDENTIALS, Refusal } from '../util/refusal.ts';
import { Accounts } from './accounts.ts';
import { limitBody } from './body.ts';
import { isCrossSite } from './browser.ts';
import { ClientAddress } from './client-address.ts';
import { findAccount, readBasicLogin, type TypedLogin } from './credentials.ts';
import type { HttpServer } from './server.ts';

export interface GuardServices {
  authenticator: Authenticator;
  failedLogins: FailedLogins;
  server: HttpServer;
  /** Called for each request that came through a proxy, with a warning if the client's address was missing. */
  onProxy(proxyWarning: string | undefined): void;
}

/** What a route accepts. */
export interface Endpoint {
  route: string;
  /** The realm of the Basic login, if it is shared with another route. Default: `route`. */
  realm?: string;
  key_id?: string;
  methods: string[];
  allow_from?: string[];
  /** Other sites may call it. This is only safe for a route that ignores the login that a browser remembers. */
  anyOrigin?: boolean;
  /** A higher limit on the body in bytes, for a route that does not read it. */
  maxBody?: number;
}

/** A correct login. The user name and password are spelled as the account has them, however they were typed. */
export interface Login {
  source: string;
  username: string;
  password: string;
}

function allows({ allow_from }: Pick<Endpoint, 'allow_from'>, source: string): boolean {
  return !allow_from || inRanges(allow_from)(source);
}

/** Asks the client for a Basic login, and returns the refusal to throw. */
export function challenge(ctx: Koa, { route, realm = route }: Endpoint): Refusal {
  ctx.set('WWW-Authenticate', `Basic realm="${encodeURI(realm)}", charset="UTF-8"`);
  return INVALID_CREDENTIALS;
}

export class Guard {
  readonly clientAddress: ClientAddress;
  private readonly accounts: Accounts;

  /** `isActive` is false for a key that is frozen, disabled or expired. */
  constructor(
    private readonly config: Config,
    private readonly services: GuardServices,
    private readonly isActive: (key: Key) => boolean,
  ) {
    this.clientAddress = new ClientAddress(config.server.trusted_proxies);
    this.accounts = new Accounts(config);
  }

  /** Makes the checks that come before the login, and returns the client's address. Throws a Refusal if one fails. */
  checkRequest(ctx: Koa, endpoint: Endpoint): string {
    const { clientAddress } = this;
    const source = clientAddress.of(ctx.req);
    if (clientAddress.cameThroughTrustedProxy(ctx.req)) this.services.onProxy(clientAddress.proxyWarning(ctx.req));
    if (!allows(endpoint, source)) {
      this.report('source_not_allowed', source, endpoint);
      throw new Refusal('source_not_allowed', 'Requests from this address are not allowed');
    }
    if (!endpoint.anyOrigin && isCrossSite(ctx, this.config.server.public_url)) {
      this.report('cross_site', source, endpoint);
      throw new Refusal('cross_site', 'Requests from another site are not allowed');
    }
    if (!endpoint.methods.includes(ctx.method)) {
      ctx.set('Allow', endpoint.methods.join(', '));
      throw new Refusal('method_not_allowed', `Use ${endpoint.methods.join(' or ')}`);
    }
    limitBody(ctx, Number(ctx.headers['content-length']), endpoint.maxBody);
    return source;
  }

  /** Checks the request, and then requires the Basic login of one of the accounts. */
  async login(ctx: Koa, endpoint: Endpoint, accounts: Credentials[]): Promise<Login> {
    const source = this.checkRequest(ctx, endpoint);
    const login = await this.checkLogin(ctx, { endpoint, source, accounts }, readBasicLogin(ctx));
    if (!login) throw challenge(ctx, endpoint);
    return login;
  }

  /** For a request that has passed `checkRequest`. Returns undefined unless `typed` is the login of an account. */
  async checkLogin(
    ctx: Koa,
    { endpoint, source, accounts }: { endpoint: Endpoint; source: string; accounts: Credentials[] },
    typed: TypedLogin | undefined,
  ): Promise<Login | undefined> {
    // A browser's first request has no login. That is not a failure.
    if (!typed) return undefined;
    let login: Login | undefined;
    const verify = async (): Promise<LoginResult> => {
      const account = findAccount(typed, accounts);
      const password = account && (await matchPassword(account.password_hash, typed.password));
      if (account && password !== undefined) {
        login = { source, username: account.username, password };
        this.accounts.noteLogin(account);
        return 'correct';
      }
      // Another key's login counts as a failure if that key is turned off or does not allow this source.
      // Otherwise somebody could use this route to find out whether that key's password is right.
      const isUsable = (key: Key): boolean => allows(key, source) && this.isActive(key);
      return (await this.accounts.isOtherLogin(typed, account, isUsable)) ? 'other_route' : 'wrong';
    };
    const { name } = typed;
    const isKnownName = this.accounts.hasName(name);
    const result = await this.services.authenticator.checkLogin({ source, name, isKnownName, verify });
    if (result === 'wrong') this.report('invalid_credentials', source, endpoint);
    if (result !== 'correct') return undefined;
    this.services.server.markAuthenticated(ctx.socket);
    return login;
  }

  /** Returns `found`, which is what a token stands for. An unknown token is refused and limited like a wrong login. */
  async requireToken<T>(source: string, endpoint: Endpoint, found: T | undefined, message: string): Promise<T> {
    await this.services.authenticator.checkToken(source, found !== undefined);
    if (found !== undefined) return found;
    this.report('unknown_token', source, endpoint);
    throw new Refusal('not_found', message);
  }

  private report(code: FailedLogin['code'], source: string, { route, key_id }: Endpoint): void {
    this.services.failedLogins.report({ code, source, route, key_id });
  }
}
