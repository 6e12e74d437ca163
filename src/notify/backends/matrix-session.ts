// Calls to a Matrix homeserver as one account. Logins are scarce: Synapse allows five, then one in 5.5 minutes.

import type { Tools } from '../backend.ts';
import type { NotConfirmed } from '../transport/not-confirmed.ts';
import { type Json, type Reply, refusal } from '../transport/reply.ts';

export interface Account {
  url: string;
  token?: string;
  userId?: string;
  password?: string;
  device_id: string;
}

/** The login that is under way for a section, which its other calls wait for. */
const logins = new WeakMap<Account, Promise<string>>();

export function failure(reply: Reply, cause?: 'login'): NotConfirmed {
  const { errcode, error, retry_after_ms } = reply.json;
  // Outside a login, 403 is about the room.
  const forbidden = reply.status === 403 ? (cause ?? 'rejected') : undefined;
  return refusal(reply, { said: [errcode, error], cause: forbidden, wait: Number(retry_after_ms) });
}

/** The body of a 200, and a failure for any other reply. */
export function accepted(reply: Reply): Json {
  if (reply.status !== 200) throw failure(reply);
  return reply.json;
}

export class Session {
  /** Named after the server and the user, so that a changed config never sends a token to the wrong place. */
  private readonly note: string;

  constructor(
    private readonly account: Account,
    private readonly tools: Tools,
  ) {
    this.note = `token ${account.url} ${account.userId}`;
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
    if (this.tools.memory.get(this.note) === token) this.tools.memory.set(this.note, undefined);
    return using(await this.token());
  }

  private address(path: string[]): string {
    return `${this.account.url}/_matrix/client/v3/${path.map(encodeURIComponent).join('/')}`;
  }

  private async token(): Promise<string> {
    const kept = this.tools.memory.get(this.note);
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
    this.tools.memory.set(this.note, token);
    return token;
  }
}
