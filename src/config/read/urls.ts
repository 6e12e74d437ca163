// The options that hold an http or https address.

import type { ConfigNode } from '../document.ts';
import type { Reading } from './schema-node.ts';
import { keepLoginSecret } from './secrets.ts';
import { Unusable } from './unusable.ts';

const ESCAPE_LOGIN = 'In a user name or password, write / as %2F, ? as %3F and # as %23.';

export function withoutFinalSlashes(text: string): string {
  return text.replace(/(?<!\/)\/+$/, '');
}

function invalid(text: string, why: string): Unusable {
  return new Unusable(text.includes('@') ? `${why} ${ESCAPE_LOGIN}` : why);
}

export function toUrl(text: string, reading: Reading, node: ConfigNode): string | Unusable {
  const url = URL.parse(text);
  if (!url) return invalid(text, 'is not a valid address.');
  if (!url.username && !url.password) return url.href;
  if (!reading.takesLogin) {
    const remedy = reading.loginOptions ? `The login goes in ${reading.loginOptions}.` : 'Remove them.';
    return new Unusable(`must not hold a user name or password. ${remedy}`);
  }
  keepLoginSecret(node.document, url);
  return url.href;
}

export function toBaseUrl(text: string, reading: Reading, node: ConfigNode): string | Unusable {
  const href = toUrl(text, reading, node);
  if (href instanceof Unusable) return href;
  return /[?#]/.test(href) ? invalid(text, 'must not have a ? or # part.') : withoutFinalSlashes(href);
}
