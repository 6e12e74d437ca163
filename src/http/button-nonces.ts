// Each button on a holder's page carries a nonce that works once, so a browser that repeats its POST releases nothing.
// After the login form the nonce also stands for the login, since the browser then has none to send.
import { randomUUID } from 'node:crypto';
import type { Key } from '../config/schema.ts';
import { loginOf } from '../keys/key-identity.ts';
import type { Clock } from '../util/clock.ts';
import { sha256 } from '../util/sha256.ts';
import { MINUTE } from '../util/time.ts';

/** For each key, so that the holder of one key cannot push out the buttons of another. */
const MAX_UNUSED = 100;
const FORM_LOGIN_LIFETIME = 10 * MINUTE;

/** A login that was typed into the form. It is only ever kept in memory. */
export interface FormLogin {
  /** It opens a sealed key, and is redacted from the holder's reason. */
  password: string;
  /** On the monotonic clock. A later button of the same visit does not extend it. */
  expires: number;
}

/** A nonce works only for the key that it was made for, and only while its login and seal stay the same. */
function entryName(key: Key, nonce: string | null): string {
  return sha256(`${key.id} ${loginOf(key)} ${key.sealed} ${nonce}`);
}

type Entries = Map<string, { login?: FormLogin; cancelTimer?: () => void }>;

function remove(entries: Entries, name: string): boolean {
  entries.get(name)?.cancelTimer?.();
  return entries.delete(name);
}

export class ButtonNonces {
  /** By key id. Each key's entries are oldest first. */
  private readonly unused = new Map<string, Entries>();

  constructor(private readonly clock: Clock) {}

  startFormLogin(password: string): FormLogin {
    return { password, expires: this.clock.mono() + FORM_LOGIN_LIFETIME };
  }

  issue(key: Key, login?: FormLogin): string {
    const nonce = randomUUID();
    const name = entryName(key, nonce);
    const entries = this.entriesOf(key);
    const cancelTimer = login && this.clock.after(login.expires - this.clock.mono(), () => remove(entries, name));
    entries.set(name, { login, cancelTimer });
    const [oldest = name] = entries.keys();
    if (entries.size > MAX_UNUSED) remove(entries, oldest);
    return nonce;
  }

  /** Uses up a nonce that was issued after the login form, and returns its login. Any other nonce is left alone. */
  redeemFormLogin(key: Key, nonce: string | null): FormLogin | undefined {
    const login = this.entriesOf(key).get(entryName(key, nonce))?.login;
    if (!login) return undefined;
    this.redeem(key, nonce);
    return this.clock.mono() < login.expires ? login : undefined;
  }

  /** Uses up the nonce of a request that has a login of its own. Returns false if it is unknown or used. */
  redeem(key: Key, nonce: string | null): boolean {
    return remove(this.entriesOf(key), entryName(key, nonce));
  }

  /** Forgets every nonce, and with them the passwords and their timers. */
  clear(): void {
    for (const entries of this.unused.values()) {
      for (const name of entries.keys()) remove(entries, name);
    }
  }

  private entriesOf({ id }: Key): Entries {
    const entries: Entries = this.unused.get(id) ?? new Map();
    this.unused.set(id, entries);
    return entries;
  }
}
