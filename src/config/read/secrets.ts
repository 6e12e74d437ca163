import { unescape as percentDecode } from 'node:querystring';
import type { ConfigDocument } from '../document.ts';

/** The parts of a secret that a server may echo: a URL's path, the tokens in that path, or a token without prefix. */
function partsOf(value: string): string[] {
  const { pathname = '', search = '' } = URL.parse(value) ?? {};
  const parts = [...(pathname + search).split(/[/?&=]/), value.replace(/^(\d+:|whsec_)/, '')];
  // Plain words are left alone, or a path that ends in /emergency-access would redact that name everywhere.
  const tokens = parts.filter((part) => part.length >= 16 && /[\dA-Z]/.test(part));
  return pathname.length > 12 ? [pathname.slice(1), ...tokens] : tokens;
}

/** Registers a value to be redacted in logs and errors. */
export function keepSecret({ secrets }: ConfigDocument, value: string): void {
  for (const one of [value, ...partsOf(value)]) secrets.add(one);
}

/** Registers the login in a URL as a secret: as written, percent-decoded, and in base64 for Basic authentication. */
export function keepLoginSecret({ secrets }: ConfigDocument, { username, password }: URL): void {
  const login = `${username}:${password}`;
  // A plain word beside a password is left alone, or the user "backup" would redact that key's name everywhere.
  const isPlainName = password !== '' && /^[a-z_-]*$/.test(username);
  for (const part of [login, password, isPlainName ? '' : username].filter(Boolean)) {
    secrets.add(part).add(percentDecode(part));
  }
  secrets.add(Buffer.from(percentDecode(login)).toString('base64'));
}
