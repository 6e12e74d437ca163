// Which backends stop working when the owner's accounts are closed.
import type { BackendType } from '../../src/config/backends/index.ts';
import type { Backend } from '../../src/config/backends-file.ts';
import type { Config } from '../../src/config/load.ts';

/** For each type, the options that each name the account which sends. Two backends share a login if one is equal. */
const LOGIN_OPTIONS: Record<BackendType, string[]> = {
  discord: ['url'],
  email: ['username'],
  gotify: ['token'],
  matrix: ['userId', 'token'],
  ntfy: ['user', 'token'],
  ntfy_sh: ['user', 'token'],
  pagerduty: ['routing_key'],
  pushbullet: ['access_token'],
  pushover: ['api_token'],
  slack: ['token'],
  slack_webhook: ['url'],
  smtp: ['username'],
  telegram: ['token'],
  twilio: ['account_sid'],
  webhook: ['url'],
};

/** User names are the same account only on the same server, unless they name their domain. */
const USER_NAMES = ['username', 'user', 'userId'];

function loginsOf({ type, options }: Backend): string[] {
  const values = options as Record<string, string | undefined>;
  const server = values.smtp_server ?? values.url ?? values.host;
  return LOGIN_OPTIONS[type].flatMap((option) => {
    const value = values[option];
    if (!value) return [];
    if (!USER_NAMES.includes(option)) return value;
    return `${value.includes('@') ? '' : server} ${value}`.toLowerCase();
  });
}

/** The backends under `owner.backends`, and those that send with the same login as one of them. */
export function ownersAccounts({ owner, backends }: Config): Set<string> {
  const named = owner?.backends ?? [];
  const all = [...backends.values()];
  const logins = new Set(all.filter(({ name }) => named.includes(name)).flatMap(loginsOf));
  const sharing = all.filter((backend) => loginsOf(backend).some((login) => logins.has(login)));
  return new Set([...named, ...sharing.map(({ name }) => name)]);
}
