import { unescape as percentDecode } from 'node:querystring';

/** The value of an Authorization header. */
export function basicLogin(user: string, password = ''): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/** The same for the login in an address, if it has one. A % that starts no escape stands for itself. */
export function basicLoginOf({ username, password }: URL): string | undefined {
  return username || password ? basicLogin(percentDecode(username), percentDecode(password)) : undefined;
}
