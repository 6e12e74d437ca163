// The main config file.
import { isIP } from 'node:net';
import { isPasswordHash } from '../auth/password.ts';
import * as f from './fields.ts';
import { secret } from './secret.ts';
import type { ConfigNode } from './source.ts';

export const CONFIG_VERSION = 1;
/** For key ids, approvers and check-in tokens. */
export const NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_.@-]{0,63}$/u;
const NAME_HINT = 'up to 64 letters, digits and _ . @ -';

const route = f.scalar({ type: 'string', pattern: '^/' }, '', (value) => {
  const trimmed = value.trim().replace(/\/+$/, '');
  const usable = /^(\/[^/\s?#%\\\p{C}]+)+$/u.test(trimmed) && !/\/\.\.?(\/|$)/.test(trimmed) && trimmed.length <= 256;
  return usable ? trimmed : new f.Wrong('must be a path such as /emergency-key, without spaces, ?, # or %.');
});

const username = f.matching(/^[^:\p{Cc}]{1,128}$/u, 'up to 128 characters, without a colon');

const passwordHash = f.scalar({ type: 'string' }, '', (value) =>
  isPasswordHash(value.trim())
    ? value.trim()
    : new f.Wrong('is not a usable password hash. Make one with: emergency-access hash-password'),
);

const sha256 = f.matching(/^[0-9a-fA-F]{64}$/, 'a SHA-256 digest of 64 hex digits');

const network = f.scalar({ type: 'string' }, '', (value) => {
  const [, address = '', bits = '1'] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(value.trim()) ?? [];
  const family = isIP(address);
  return family && Number(bits) <= (family === 4 ? 32 : 128)
    ? value.trim()
    : new f.Wrong('must be an address or a range, such as 192.0.2.0/24 or "2001:db8::/32".');
});

/** An option that guards something: left empty, it is a mistake and not "no guard". */
function guard<T>(field: f.Field<T>, hint: string): f.Field<T | undefined> {
  const read = (spot: ConfigNode): T | undefined => {
    if (spot.kind !== 'absent') return field.read(spot);
    if (spot.written) spot.fail(`is empty. ${hint}`);
    return undefined;
  };
  return { ...field, optional: true, read };
}

const allowFrom = f.about(
  'Addresses and ranges that may ask. Default: anywhere.',
  guard(f.list(network), 'List addresses, or remove it to allow any.'),
);
const backends = f.list(f.text, []);

const rule = f.object(
  {
    wait: f.about('Asked for, and not denied for this long.', guard(f.duration(), 'Give a time such as 7d.')),
    approvals: f.about('This many approvers agree.', guard(f.integer(1, 100), 'Give a number.')),
    within: f.about('The approvals are at most this far apart.', f.withDefault(f.duration(), '24h')),
    silence: f.about('The owner has not checked in for this long.', guard(f.duration(), 'Give a time such as 60d.')),
    grace: f.about('Time after the confirmed warning of silence.', f.withDefault(f.duration(), '3d')),
  },
  ({ wait, approvals, silence }, spot) => {
    if (!wait && !approvals && !silence) spot.fail('has no condition. Give it wait, approvals or silence.');
    if (!approvals && spot.at('within').written) spot.at('within').fail('needs approvals in the same rule.');
    if (!silence && spot.at('grace').written) spot.at('grace').fail('needs silence in the same rule.');
  },
);

const key = f.object({
  route: f.about('The path that releases this key.', route),
  file: f.about('The file that holds the key.', f.path),
  username,
  password_hash: passwordHash,
  backends: f.about(
    'Every one must confirm the alert. Default: notifications.key_backends.',
    f.optional(f.list(f.text)),
  ),
  message: f.about('The first line of the alert.', f.optional(f.text)),
  allow_from: allowFrom,
  disabled: f.withDefault(f.boolean, false),
  expires: f.about('From this date on (UTC), the key is refused.', f.optional(f.time)),
  instructions: f.about('For the holder, on the card and the page.', f.optional(f.text)),
  sealed: f.about("The file is an age file whose passphrase is the key's password.", f.withDefault(f.boolean, false)),
  sha256: f.about("The file's digest. A file that differs is not released.", f.optional(sha256)),
  unlock: f.about(
    "The key opens when any rule holds, or by the owner's grant.",
    guard(f.sections(rule), "List rules, write [] for the owner's grant alone, or remove it."),
  ),
  open_for: f.about('How long a wait, approvals or a grant leave it open.', f.withDefault(f.duration(), '7d')),
  deny_for: f.about('How long a denial holds off a new request.', f.withDefault(f.duration('0s'), '24h')),
  holder_backends: f.about('Told when the key opens or closes.', backends),
  approvers: f.named(NAME, NAME_HINT, f.object({ password_hash: passwordHash, backends })),
});

const owner = f.object({
  route: f.withDefault(route, '/owner'),
  username: f.withDefault(username, 'owner'),
  password_hash: passwordHash,
  backends: f.about('Reminders and warnings go here.', f.list(f.text)),
  checkin_tokens: f.named(
    NAME,
    NAME_HINT,
    f.object({ hash: sha256, allow_get: f.withDefault(f.boolean, false), allow_from: allowFrom }),
  ),
});

export const mainFile = f.object({
  version: f.about(
    'The format of this file and of the backends file.',
    f.withDefault(
      f.scalar({ const: CONFIG_VERSION }, CONFIG_VERSION, (value) =>
        Number(value) === CONFIG_VERSION
          ? CONFIG_VERSION
          : new f.Wrong(`must be ${CONFIG_VERSION}. A higher one needs a newer emergency-access.`),
      ),
      CONFIG_VERSION,
    ),
  ),
  server: f.object({
    host: f.withDefault(f.matching(/^[\w.:-]+$/, 'an address such as 127.0.0.1'), '127.0.0.1'),
    port: f.withDefault(f.integer(0, 65535), 1127),
    allow_remote: f.about('Allows a host that is not loopback.', f.withDefault(f.boolean, false)),
    trusted_proxies: f.about('Whose X-Forwarded-For counts.', f.list(network, ['127.0.0.0/8', '::1'])),
    public_url: f.about('The base of every link.', f.optional(f.baseUrl)),
  }),
  routes: f.object({
    health_route: f.withDefault(route, '/health-check'),
    health_username: f.withDefault(username, 'health_monitor'),
    health_password_hash: f.about('Without it there is no health route.', f.optional(passwordHash)),
  }),
  files: f.object({
    dummy_file: f.about('A harmless file that the health check reads.', f.optional(f.path)),
    state_dir: f.about('The folder of the database.', f.optional(f.path)),
    log_file: f.about('A copy of the log on stdout.', f.optional(f.path)),
  }),
  keys: f.named(NAME, NAME_HINT, key),
  owner: f.optional(owner),
  notifications: f.object({
    config_path: f.about('The backends file.', f.withDefault(f.path, 'ntfy.yml')),
    key_backends: f.about('For keys that list no backends.', backends),
    health_backends: f.about('Health messages, incidents and forwarded log lines go here.', backends),
    health_message: f.withDefault(f.text, 'Health check completed'),
    health_message_interval: f.about('Least time between health messages.', f.withDefault(f.duration('0s'), '0s')),
    log_level: f.withDefault(f.oneOf('WARNING', 'INFO', 'ERROR'), 'WARNING'),
    send_all_logs: f.about('Forwards log lines from log_level up.', f.withDefault(f.boolean, true)),
    timeout: f.about('For all of one alert, retries included.', f.withDefault(f.duration('100ms', '5m'), '20s')),
  }),
  limits: f.object({
    failures_per_minute: f.about('For one source and user name.', f.withDefault(f.integer(1, 100_000), 10)),
    releases_per_minute: f.about('For one key.', f.withDefault(f.integer(1, 100_000), 10)),
  }),
  monitor: f.object({
    interval: f.about('Between self-checks.', f.withDefault(f.duration('100ms'), '15m')),
    failing_interval: f.about('The same, while something is wrong.', f.withDefault(f.duration('100ms'), '1m')),
    recover_after: f.about('An incident closes after passing this long.', f.withDefault(f.duration('0s'), '5m')),
    heartbeat_url: f.about('Fetched after each check that passes.', f.optional(secret(f.url))),
    heartbeat_fail_url: f.about('Fetched after each check that fails.', f.optional(secret(f.url))),
    drill_every: f.about('Between test alerts.', f.optional(f.duration())),
  }),
});

export type MainFile = f.Value<typeof mainFile>;
export type Rule = f.Value<typeof rule>;
export type Owner = f.Value<typeof owner>;
export type Key = f.Value<typeof key> & { id: string; backends: string[] };
