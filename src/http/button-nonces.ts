// Each button on a holder's page carries a nonce that works once, so a browser that repeats its POST releases nothing.
// After the login form the nonce also stands for the login, since the browser then has none to send.
import { randomUUID } from 'node:crypto';
import type { Key } from '../config/schema.ts';
import { loginOf } from '../keys/key-identity.ts';
import type { Clock } from '../util/clock.ts';
import { sha256 } from '../util/sha256.ts';
import { MINUTE } from '../util/time.ts';

const MAX_UNUSED = 1000;
const FORM_LOGIN_LIFETIME = 10 * MINUTE;

/** A login that was typed into the form. It is only ever kept in memory. */
export interface FormLogin {
  /** Empty unless the key is sealed, since only a seal needs the password again. */
  password: string;
  /** On the monotonic clock. A later button of the same visit does not extend it. */
  expires: number;
}

/** A nonce works only for the key that it was made for, and only while its login and seal stay the same. */
function entryName(key: Key, nonce: string | null): string {
  return sha256(`${key.id} ${loginOf(key)} ${key.sealed} ${nonce}`);
}

export class ButtonNonces {
  /** Oldest first. */
  private readonly unused = new Map<string, { login?: FormLogin; cancelTimer?: () => void }>();

  constructor(private readonly clock: Clock) {}

  startFormLogin(key: Key, password: string): FormLogin {
    return { password: key.sealed ? password : '', expires: this.clock.mono() + FORM_LOGIN_LIFETIME };
  }

  issue(key: Key, login?: FormLogin): string {
    const nonce = randomUUID();
    const name = entryName(key, nonce);
    const cancelTimer = login && this.clock.after(login.expires - this.clock.mono(), () => this.remove(name));
    this.unused.set(name, { login, cancelTimer });
    const [oldest = name] = this.unused.keys();
    if (this.unused.size > MAX_UNUSED) this.remove(oldest);
    return nonce;
  }

  /** Uses up a nonce that was issued after the login form, and returns its login. Any other nonce is left alone. */
  redeemFormLogin(key: Key, nonce: string | null): FormLogin | undefined {
    const name = entryName(key, nonce);
    const login = this.unused.get(name)?.login;
    if (!login) return undefined;
    this.remove(name);
    return this.clock.mono() < login.expires ? login : undefined;
  }

  /** Uses up the nonce of a request that has a login of its own. Returns false if it is unknown or used. */
  redeem(key: Key, nonce: string | null): boolean {
    return this.remove(entryName(key, nonce));
  }

  /** Forgets every nonce, and with them the passwords and their timers. */
  clear(): void {
    for (const name of this.unused.keys()) this.remove(name);
  }

  private remove(name: string): boolean {
    this.unused.get(name)?.cancelTimer?.();
    return this.unused.delete(name);
  }
}
