import { unescape as percentDecode } from 'node:querystring';

/** The value of an Authorization header. */
export function basicLogin(user: string, password = ''): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/** The header for the login in a URL, if it has one. A % that does not start an escape is taken literally. */
export function basicLoginOf({ username, password }: URL): string | undefined {
  return username || password ? basicLogin(percentDecode(username), percentDecode(password)) : undefined;
}
