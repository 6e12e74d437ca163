// Calls to a Matrix homeserver as one account. Logins are rate-limited: Synapse allows five, then one in 5.5 minutes.

import type { Cause } from '../../store/values.ts';
import type { Tools } from '../backend.ts';
import { NotConfirmed } from '../transport/not-confirmed.ts';
import { type Json, type Reply, refusal } from '../transport/reply.ts';

export interface Account {
  url: string;
  token?: string;
  userId?: string;
  password?: string;
  device_id: string;
}

/** The login in progress for each backend. Concurrent calls wait for it instead of logging in again. */
const logins = new WeakMap<Account, Promise<string>>();

const HINTS: Record<string, string> = {
  M_UNKNOWN_TOKEN: 'a token copied from a client ends with its session, while userId and password last',
  M_USER_SUSPENDED: "ask the homeserver's administrator to lift the suspension",
  M_USER_LOCKED: "ask the homeserver's administrator to unlock the account",
  M_UNRECOGNIZED: "url must be the homeserver's client API",
};
const CAUSES: Record<string, Cause> = { M_USER_LOCKED: 'rejected', M_USER_SUSPENDED: 'rejected' };

/** The account is not in the room, or may not do this there. */
export class Forbidden extends NotConfirmed {}

export function failure(reply: Reply, during?: 'login'): NotConfirmed {
  const { errcode, error, retry_after_ms } = reply.json;
  // Outside a login, 403 is about the room.
  const cause = CAUSES[String(errcode)] ?? (reply.status === 403 ? (during ?? 'rejected') : undefined);
  const wait = typeof retry_after_ms === 'number' ? retry_after_ms : undefined;
  const refused = refusal(reply, { said: [errcode, error, HINTS[String(errcode)]], cause, wait });
  return errcode === 'M_FORBIDDEN' && !during ? new Forbidden(refused.reason, refused.message) : refused;
}

/** The body of a 200, and a failure for any other reply. */
export function accepted(reply: Reply): Json {
  if (reply.status !== 200) throw failure(reply);
  return reply.json;
}

export class Session {
  /** The key of the stored token. It names the server and the user, so that a changed config never sends a token to the wrong place. */
  private readonly tokenKey: string;

  constructor(
    private readonly account: Account,
    private readonly tools: Tools,
  ) {
    this.tokenKey = `token ${account.url} ${account.userId}`;
  }

  async call(method: 'GET' | 'POST' | 'PUT', path: string[], json?: Json): Promise<Reply> {
    const using = (token: string): Promise<Reply> =>
      this.tools.http(method, this.address(path), { json, headers: { authorization: `Bearer ${token}` } });
    // Given both, dschep/ntfy uses the password.
    if (!this.account.password && this.account.token) return using(this.account.token);
    const token = await this.token();
    const reply = await using(token);
    if (reply.json.errcode !== 'M_UNKNOWN_TOKEN') return reply;
    // Another call may have replaced it by now.
    if (this.tools.memory.get(this.tokenKey) === token) this.tools.memory.set(this.tokenKey, undefined);
    return using(await this.token());
  }

  private address(path: string[]): string {
    return `${this.account.url}/_matrix/client/v3/${path.map(encodeURIComponent).join('/')}`;
  }

  private async token(): Promise<string> {
    const kept = this.tools.memory.get(this.tokenKey);
    if (kept) return kept;
    const login = logins.get(this.account) ?? this.logIn().finally(() => logins.delete(this.account));
    logins.set(this.account, login);
    return login;
  }

  private async logIn(): Promise<string> {
    const { userId, password, device_id } = this.account;
    const reply = await this.tools.http('POST', this.address(['login']), {
      json: {
        type: 'm.login.password',
        identifier: { type: 'm.id.user', user: userId },
        password,
        device_id,
        initial_device_display_name: 'emergency-access',
      },
    });
    const token = reply.json.access_token;
    if (reply.status !== 200 || typeof token !== 'string' || !/^[!-~]+$/.test(token)) throw failure(reply, 'login');
    this.tools.memory.set(this.tokenKey, token);
    return token;
  }
}
