// The logins of all routes. A browser that remembers one of them also sends it to the host's other routes.

import { fold } from '../auth/generated-logins.ts';
import { verifyWithOneHash } from '../auth/password.ts';
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import { type Credentials, loginOf } from '../keys/key-identity.ts';
import { sha256 } from '../util/sha256.ts';
import { matchesName, type TypedLogin } from './credentials.ts';

interface Account extends Credentials {
  /** Set for the login of a key's holder. */
  key?: Key;
}

export function approverAccounts({ approvers }: Key): Credentials[] {
  return [...approvers].map(([username, { password_hash }]) => ({ username, password_hash }));
}

/** There is none unless the health route has a password. */
export function healthAccounts({ routes }: Config): Credentials[] {
  const { health_username: username, health_password_hash: password_hash } = routes;
  return password_hash ? [{ username, password_hash }] : [];
}

/** Names are looked up by their digest, so the time that a lookup takes says nothing about them. */
function indexOf(name: string): string {
  return sha256(fold(name));
}

export class Accounts {
  /** Where accounts share a name, the one that logged in last comes first. */
  private readonly byName = new Map<string, Account[]>();

  constructor(config: Config) {
    const keys = [...config.keys.values()];
    const accounts: Account[] = [
      ...(config.owner ? [config.owner] : []),
      ...keys.map((key) => ({ username: key.username, password_hash: key.password_hash, key })),
      ...keys.flatMap(approverAccounts),
      ...healthAccounts(config),
    ];
    for (const account of accounts) {
      const index = indexOf(account.username);
      if (!this.byName.get(index)?.push(account)) this.byName.set(index, [account]);
    }
  }

  /** The answer is the same for every spelling of a name. */
  hasName(name: string): boolean {
    return this.byName.has(indexOf(name));
  }

  /** Notes a successful login. It is the one that a browser is most likely to send to another route. */
  noteLogin(login: Credentials): void {
    const accounts = this.byName.get(indexOf(login.username)) ?? [];
    const position = accounts.findIndex((account) => loginOf(account) === loginOf(login));
    if (position > 0) accounts.unshift(...accounts.splice(position, 1));
  }

  /**
   * Whether this is the correct login of an account other than `tried`. It costs one hash at most, so of several
   * accounts with the same name only the first is tried. A key's account counts only if `isUsable` says so.
   */
  async isOtherLogin(
    typed: TypedLogin,
    tried: Credentials | undefined,
    isUsable: (key: Key) => boolean,
  ): Promise<boolean> {
    const isCandidate = ({ username, password_hash, key }: Account): boolean =>
      password_hash !== tried?.password_hash && matchesName(typed.name, username) && (!key || isUsable(key));
    const account = this.byName.get(indexOf(typed.name))?.find(isCandidate);
    return account !== undefined && verifyWithOneHash(account.password_hash, typed.password);
  }
}
