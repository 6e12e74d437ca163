// Kinds of option that several providers have.
import * as f from '../../config/fields.ts';
import { secret } from '../../config/secret.ts';
import type { ConfigNode } from '../../config/source.ts';

/** A secret that goes into a header or an address. */
export const token: f.Field<string> = secret(f.matching(/^[!-~]+$/, 'a token: ASCII only, without spaces'));

export function apiUrl(fallback: string): f.Field<string> {
  return f.about('The address of the API.', f.withDefault(f.baseUrl, fallback));
}

/** Reports a user name without its password, or the reverse. A whole login is a secret in base64 too. */
export function checkPair(spot: ConfigNode, name: string, user?: string, password?: string): void {
  if (password && !user) spot.at(name).fail('is missing. A password needs it.');
  if (user && !password) spot.at('password').fail(`is missing. Add it, or remove ${name}.`);
  // As HTTP Basic, AUTH PLAIN and AUTH LOGIN send it.
  const spellings = user && password ? [`${user}:${password}`, `\0${user}\0${password}`, password] : [];
  for (const login of spellings) spot.source.secrets.add(Buffer.from(login).toString('base64'));
}
