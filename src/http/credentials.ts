// Reading a Basic login, and finding whose it is.
import { isUtf8 } from 'node:buffer';
import parseBasic from 'basic-auth';
import type { Context as Koa } from 'koa';
import basicAuth from 'koa-basic-auth';
import { spellsGeneratedName } from '../auth/generated-logins.ts';
import type { Credentials } from '../keys/key-identity.ts';
import { sha256 } from '../util/sha256.ts';

/** Longer than any login, however it is spaced. */
const MAX_NAME = 512;

/** Undefined where the request has none. One in Latin-1, as some clients send it, is rewritten as UTF-8. */
export function readCredentials({ req }: Koa): { name: string; password: string } | undefined {
  const [, encoded] = /^ *basic +([\w+/=.~-]+) *$/i.exec(req.headers.authorization ?? '') ?? [];
  const bytes = Buffer.from(encoded ?? '', 'base64');
  if (!isUtf8(bytes)) {
    req.headers.authorization = `Basic ${Buffer.from(bytes.toString('latin1')).toString('base64')}`;
  }
  const login = parseBasic(req);
  return login && { name: login.name.slice(0, MAX_NAME), password: login.pass };
}

/** Compares in constant time. */
function presents(ctx: Koa, name: string): boolean {
  try {
    void basicAuth({ name } as Parameters<typeof basicAuth>[0])(ctx, async () => {});
    return true;
  } catch {
    return false;
  }
}

/** The account whose name the request has: exactly, else with its accents composed otherwise, else as a generated one. */
export function findAccount<Account extends Credentials>(
  ctx: Koa,
  name: string,
  accounts: Account[],
): Account | undefined {
  const exact = accounts.filter(({ username }) => presents(ctx, username));
  const composed = accounts.filter(({ username }) => sha256(username.normalize()) === sha256(name.normalize()));
  const forgiven = accounts.filter(({ username }) => spellsGeneratedName(name, username));
  return exact[0] ?? composed[0] ?? forgiven[0];
}
