// New logins, and the addresses at which they are used. Argon2 is loaded only by a command that needs a hash.
import { existsSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import { dirname, join } from 'node:path';
import { newPassword, passwordSpellings } from '../../src/auth/generated-logins.ts';
import { isAffordable, PASSWORD_HASH, PBKDF2 } from '../../src/config/password-hash.ts';
import type { Key, MainFile } from '../../src/config/schema.ts';
import { openKey } from '../../src/keys/file.ts';
import { Failure } from '../../src/util/errors.ts';
import { readSmallFile } from '../../src/util/files.ts';
import { readMain } from '../edit/edit.ts';
import { replaceFile } from '../edit/write.ts';
import { askSecret } from '../terminal/prompt.ts';

export interface Secret {
  password: string;
  password_hash: string;
}

export const SHOWN_ONCE = 'Passwords are shown only this once.';

/** A generated password and its hash. */
export async function newSecret(): Promise<Secret> {
  const { hashGeneratedPassword } = await import('../../src/auth/password.ts');
  const password = newPassword();
  return { password, password_hash: await hashGeneratedPassword(password) };
}

/**
 * A password that somebody chose. If it is the current one, its hash is kept: a new hash counts as a new login, which
 * ends requests and approvals. Only a hash from the Python server is still replaced, by a stronger one.
 */
export async function chosenSecret(password: string, currentHash = ''): Promise<Secret> {
  const { hashPassword, verifyPassword } = await import('../../src/auth/password.ts');
  const isArgon2 = PASSWORD_HASH.test(currentHash) && !PBKDF2.test(currentHash) && isAffordable(currentHash);
  const isCurrent = isArgon2 && (await verifyPassword(currentHash, password));
  return { password, password_hash: isCurrent ? currentHash : await hashPassword(password) };
}

/** A key's current password: `given`, or else from a prompt or stdin. Throws if it is wrong. */
export async function askKeyPassword(key: Key, given?: string): Promise<string> {
  const typed = given ?? (await askSecret(`The present password of ${key.id}`));
  const { matchPassword } = await import('../../src/auth/password.ts');
  const password = key.password_hash && (await matchPassword(key.password_hash, typed));
  if (password) return password;
  // The hash may have been changed by hand. What opens a sealed file is its password, whatever the config says.
  for (const spelling of key.sealed ? passwordSpellings(typed) : []) {
    if (await openKey(key, spelling).catch(() => undefined)) return spelling;
  }
  throw new Failure(`That is not the password of ${key.id}. Nothing was changed.`, { code: 'invalid_credentials' });
}

/** The daemon's address from this host, past any proxy. */
export function localUrl({ host, port }: MainFile['server']): string {
  const reachable = host === '0.0.0.0' ? '127.0.0.1' : host === '::' ? '::1' : host;
  return `http://${isIPv6(reachable) ? `[${reachable}]` : reachable}:${port}`;
}

export function publicUrl(server: MainFile['server'], route: string): string {
  return (server.public_url ?? localUrl(server)) + encodeURI(route);
}

/** A heading with aligned lines below it. Those without a value are left out. */
export function block(heading: string, lines: Record<string, string | undefined>): string {
  const given = Object.entries(lines).filter(([, value]) => value !== undefined);
  return [heading, ...given.map(([name, value]) => `  ${`${name}:`.padEnd(12)}${value}`)].join('\n');
}

/** This file lets the timer and cron log in with `curl --config`, so that the password is on no command line. */
function healthCurlPath(file: string): string {
  return join(dirname(file), 'health.curl');
}

function curlOption(name: string, value: string): string {
  return `${name} = "${value.replace(/["\\]/g, '\\$&')}"`;
}

function healthUrlOption({ server, routes }: MainFile): string {
  return curlOption('url', localUrl(server) + encodeURI(routes.health_route));
}

function healthCurl(file: string, password: string): { path: string; text: string } {
  const main = readMain(file);
  const lines = [
    '# For curl --config. "emergency-access passwd health" rewrites this file.',
    healthUrlOption(main),
    curlOption('user', `${main.routes.health_username}:${password}`),
    curlOption('noproxy', '*'),
  ];
  return { path: healthCurlPath(file), text: `${lines.join('\n')}\n` };
}

/** After a change of the daemon's port. The login in the file stays. */
export function updateHealthCurlUrl(file: string): void {
  const path = healthCurlPath(file);
  if (!existsSync(path)) return;
  const text = readSmallFile(path).toString();
  replaceFile(
    path,
    text.replace(/^url = .*/m, () => healthUrlOption(readMain(file))),
  );
}

export function isHealthCurlCurrent(file: string, password: string): boolean {
  const { path, text } = healthCurl(file, password);
  return existsSync(path) && readSmallFile(path).toString() === text;
}

/** Returns the path of the file. */
export function writeHealthCurl(file: string, password: string): string {
  const { path, text } = healthCurl(file, password);
  replaceFile(path, text, { mode: 0o600 });
  return path;
}
