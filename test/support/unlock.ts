import { HASH, keyConfig, PASSWORD, serveSite } from './daemon.ts';

export const PUBLIC_URL = 'https://keys.example.org/sub';

/** Headers of a browser that follows a link, or sends a form of the same site. */
export const NAVIGATE = { 'sec-fetch-mode': 'navigate', 'sec-fetch-dest': 'document', 'sec-fetch-site': 'same-origin' };

/**
 * A daemon whose key `estate` has these options and alerts `a` and `b`. The owner reads `c`, and every other
 * backend is named after its reader. Every login has the password PASSWORD.
 */
export async function serveLocked(options, { owner, config, hosted } = {}) {
  const served = await serveSite({
    hosted,
    topics: ['holder', 'ana', 'bo'],
    config: {
      server: { public_url: PUBLIC_URL },
      owner: { password_hash: HASH, backends: ['c'], ...owner },
      keys: { estate: keyConfig('estate', { holder_backends: ['holder'], ...options }), plain: keyConfig('plain') },
      ...config,
    },
  });
  const as = (user, method, path, more) =>
    served.daemon.request(path, { method, auth: `${user}:${PASSWORD}`, ...more });
  return Object.assign(served, {
    as,
    owner: (path, more) => as('owner', 'POST', `/owner/${path}`, more),
    /** The path of the deny link in the newest alert that has one. */
    denyLink: () =>
      served.inbox
        .to('a', /Deny: /)
        .at(-1)
        .message.match(/Deny: (\S+)/)[1]
        .replace(PUBLIC_URL, ''),
  });
}

export const hostLocked = (options, more) => serveLocked(options, { ...more, hosted: true });

export const approvers = (...names) =>
  Object.fromEntries(names.map((name) => [name, { password_hash: HASH, backends: [name] }]));
