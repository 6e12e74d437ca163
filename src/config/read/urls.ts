// Reads options that hold an http or https URL.

import type { ConfigNode } from '../document.ts';
import { InvalidValue } from './invalid-value.ts';
import type { ReaderHints } from './schema-node.ts';
import { keepLoginSecret } from './secrets.ts';

const ESCAPE_LOGIN = 'In a user name or password, write / as %2F, ? as %3F and # as %23.';

export function withoutFinalSlashes(text: string): string {
  return text.replace(/(?<!\/)\/+$/, '');
}

function invalid(text: string, why: string): InvalidValue {
  return new InvalidValue(text.includes('@') ? `${why} ${ESCAPE_LOGIN}` : why);
}

export function toUrl(text: string, hints: ReaderHints, node: ConfigNode): string | InvalidValue {
  const url = URL.parse(text);
  if (!url) return invalid(text, 'is not a valid address.');
  if (!url.username && !url.password) return url.href;
  if (!hints.takesLogin) {
    const remedy = hints.loginOptions ? `The login goes in ${hints.loginOptions}.` : 'Remove them.';
    return new InvalidValue(`must not hold a user name or password. ${remedy}`);
  }
  keepLoginSecret(node.document, url);
  return url.href;
}

export function toBaseUrl(text: string, hints: ReaderHints, node: ConfigNode): string | InvalidValue {
  const href = toUrl(text, hints, node);
  if (href instanceof InvalidValue) return href;
  return /[?#]/.test(href) ? invalid(text, 'must not have a ? or # part.') : withoutFinalSlashes(href);
}
