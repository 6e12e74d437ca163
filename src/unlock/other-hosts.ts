// The hosts in `owner.forward_checkins`. Their addresses hold a token, so only their names are ever shown or stored.

import { CHECKIN_ROUTE } from '../config/relations.ts';
import type { Owner } from '../config/schema.ts';
import { sha256 } from '../util/sha256.ts';

/** How many seconds ago a forwarded check-in was made. A check-in that has this header is never forwarded again. */
export const AGE_HEADER = 'x-checkin-age';

export interface OtherHost {
  url: string;
  /** The host, with its port and sub-path if it has them. */
  name: string;
  /** The name under which deliveries to this address are stored. */
  id: string;
}

export function otherHosts(owner: Owner | undefined): OtherHost[] {
  // An address is empty if the file that lists them cannot be read.
  return (owner?.forward_checkins ?? []).filter(Boolean).map((url) => {
    const { host, pathname } = new URL(url);
    const subPath = pathname.slice(0, Math.max(pathname.toLowerCase().indexOf(`${CHECKIN_ROUTE}/`), 0));
    return { url, name: host + subPath, id: sha256(url) };
  });
}

/** The names of the hosts that a pause, a freeze or a denial does not reach. Undefined if there are none. */
export function notForwardedTo(owner: Owner | undefined): string[] | undefined {
  const names = [...new Set(otherHosts(owner).map(({ name }) => name))];
  return names.length > 0 ? names : undefined;
}

export function notForwardedWarning(hosts: string[]): string {
  return `This applies to this host only, and is not forwarded. Do the same on: ${hosts.join(', ')}`;
}
