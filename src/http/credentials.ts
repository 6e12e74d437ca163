// Reads the user name and password of a request, and finds the account that the name belongs to.
import { isUtf8 } from 'node:buffer';
import parseBasic from 'basic-auth';
import type { Context as Koa } from 'koa';
import basicAuth from 'koa-basic-auth';
import { matchesGeneratedName } from '../auth/generated-logins.ts';
import type { Credentials } from '../keys/key-identity.ts';
import { sha256 } from '../util/sha256.ts';

/** Longer than any user name, even one that was typed with extra spaces. */
const MAX_NAME_LENGTH = 512;

/** A login as the client sent it. */
export interface TypedLogin {
  name: string;
  password: string;
  /** Compares the user name in constant time. */
  hasName(username: string): boolean;
}

function hasBasicName(ctx: Koa, name: string): boolean {
  try {
    void basicAuth({ name } as Parameters<typeof basicAuth>[0])(ctx, async () => {});
    return true;
  } catch {
    return false;
  }
}

/** The login in the Authorization header, if there is one. Some clients send Latin-1, which is converted to UTF-8. */
export function readBasicLogin(ctx: Koa): TypedLogin | undefined {
  const { req } = ctx;
  const [, encoded] = /^ *basic +([\w+/=.~-]+) *$/i.exec(req.headers.authorization ?? '') ?? [];
  const bytes = Buffer.from(encoded ?? '', 'base64');
  if (!isUtf8(bytes)) {
    req.headers.authorization = `Basic ${Buffer.from(bytes.toString('latin1')).toString('base64')}`;
  }
  const login = parseBasic(req);
  if (!login) return undefined;
  const name = login.name.slice(0, MAX_NAME_LENGTH);
  return { name, password: login.pass, hasName: (username) => hasBasicName(ctx, username) };
}

/** The login in the fields of the login form, if that is what was posted. */
export function readFormLogin(fields: URLSearchParams): TypedLogin | undefined {
  const name = fields.get('username')?.slice(0, MAX_NAME_LENGTH);
  const password = fields.get('password');
  if (name === undefined || password === null) return undefined;
  return { name, password, hasName: (username) => sha256(username) === sha256(name) };
}

/** Whether the typed name is this user name, apart from its Unicode form or what a generated name forgives. */
export function matchesName(typed: string, username: string): boolean {
  return sha256(username.normalize()) === sha256(typed.normalize()) || matchesGeneratedName(typed, username);
}

/** An exact match is preferred. Every account is compared, so the time taken does not say which one matched. */
export function findAccount(typed: TypedLogin, accounts: Credentials[]): Credentials | undefined {
  const exact = accounts.filter(({ username }) => typed.hasName(username));
  const similar = accounts.filter(({ username }) => matchesName(typed.name, username));
  return exact[0] ?? similar[0];
}
