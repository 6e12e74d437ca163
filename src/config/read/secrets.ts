import { unescape as percentDecode } from 'node:querystring';
import type { ConfigDocument } from '../document.ts';

/** What a server may repeat in place of the whole: an address's path and the tokens in it, a token less its prefix. */
function partsOf(value: string): string[] {
  const { pathname = '', search = '' } = URL.parse(value) ?? {};
  const parts = [...(pathname + search).split(/[/?&=]/), value.replace(/^(\d+:|whsec_)/, '')];
  // Plain words are left alone, or a path that ends in /emergency-access would blank that name everywhere.
  const tokens = parts.filter((part) => part.length >= 16 && /[\dA-Z]/.test(part));
  return pathname.length > 12 ? [pathname.slice(1), ...tokens] : tokens;
}

/** Has a value kept out of logs and errors. */
export function keepSecret({ secrets }: ConfigDocument, value: string): void {
  for (const one of [value, ...partsOf(value)]) secrets.add(one);
}

/** The same for the login in an address: as written there, decoded, and as Basic authentication sends it. */
export function keepLoginSecret({ secrets }: ConfigDocument, { username, password }: URL): void {
  const login = `${username}:${password}`;
  // A plain word beside a password is left alone, or the user "backup" would blank that key's name everywhere.
  const isPlainName = password !== '' && /^[a-z_-]*$/.test(username);
  for (const part of [login, password, isPlainName ? '' : username].filter(Boolean)) {
    secrets.add(part).add(percentDecode(part));
  }
  secrets.add(Buffer.from(percentDecode(login)).toString('base64'));
}
