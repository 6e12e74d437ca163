// The options of the main config. Only the build runs this file: elsewhere, import it with `import type`.
// After a change, `npm run schemas` regenerates config/config.schema.json.
import { findLanguages } from '../languages/find.ts';
import { CONFIG_VERSION } from './constants.ts';
import * as t from './option-types.ts';
import { PASSWORD_HASH } from './password-hash.ts';

const version = t.option<number>(
  { type: ['integer', 'string'], minimum: CONFIG_VERSION, maximum: CONFIG_VERSION, pattern: `^${CONFIG_VERSION}$` },
  { kind: 'version', ifWrong: `must be ${CONFIG_VERSION}. A higher one needs a newer emergency-access.` },
);

// No part of it may be "." or "..".
const route = t.option(
  { type: 'string', pattern: /^(\/(?!\.\.?(\/|$))[^/\s?#%\\\p{C}]+)+\/*$/u.source, maxLength: 256 },
  { kind: 'route', ifWrong: 'must be a path such as /emergency-key, without spaces, ?, # or %.' },
);

const username = t.matching(/^[^:\p{Cc}]{1,128}$/u, 'up to 128 characters, without a colon');

const filename = t.matching(/^(?!\.\.?$)[^/\\\p{C}]{1,200}$/u, 'a name such as will.pdf, without a folder');

const passwordHash = t.option(
  { type: 'string', pattern: PASSWORD_HASH.source },
  { kind: 'passwordHash', ifWrong: 'is not a usable password hash. Make one with: emergency-access hash-password' },
);

const base32 = t.matching(
  /^ *([A-Za-z2-7] *){16,}[= ]*$/,
  'at least 16 characters of base 32: A to Z and 2 to 7',
  'base32',
);

const totpSecret = t.about(
  'The secret of one-time codes, in base 32.',
  t.guard(t.secret(base32), 'Give it a value, or remove it to ask for no code.'),
);

const sha256 = t.matching(/^[0-9a-fA-F]{64}$/, 'a SHA-256 digest of 64 hex digits');

const network = t.matching(
  /^\[?[\da-fA-F:.]+\]?(\/(\d{1,3}|255[\d.]+))?\]?$/,
  'an address or a range, such as 192.0.2.0/24 or "2001:db8::/32"',
  'network',
);

const allowFrom = t.about(
  'The IP addresses and ranges from which requests are accepted. Default: all.',
  t.guard(t.list(network), 'List addresses, or remove it to allow any.'),
);
const backends = t.list(t.text, []);

const language = t.optional(t.oneOf(...findLanguages()));
const timezone = t.optional(t.matching(/^[A-Za-z][\w/+-]*$/, 'a time zone such as Europe/Madrid, or UTC', 'timezone'));

const rule = t.section({
  wait: t.about(
    'The key opens this long after a request, unless the request is denied.',
    t.guard(t.duration(), 'Give a time such as 7d.'),
  ),
  approvals: t.about('How many approvers must approve the request.', t.guard(t.integer(1, 100), 'Give a number.')),
  within: t.about('The approvals must all be given within this time.', t.withDefault(t.duration(), '24h')),
  silence: t.about(
    'How long the owner must have gone without checking in.',
    t.guard(t.duration(), 'Give a time such as 60d.'),
  ),
  grace: t.about(
    'How long the owner has to check in after the last warning has been confirmed.',
    t.withDefault(t.duration(), '3d'),
  ),
});

const approver = t.section({
  password_hash: passwordHash,
  totp_secret: totpSecret,
  backends: t.about('The backends that tell this approver of a request.', backends),
  can_reject: t.about('Lets this approver end a request, as its deny link does.', t.withDefault(t.boolean, false)),
});

const key = t.section({
  route: t.about('The path that releases this key.', route),
  file: t.about('The file that holds the key.', t.path),
  username,
  password_hash: passwordHash,
  backends: t.about(
    'The backends that must all confirm the alert before a release. Default: notifications.key_backends.',
    t.optional(t.list(t.text)),
  ),
  message: t.about('The first line of the alert.', t.optional(t.prose)),
  allow_from: allowFrom,
  require_reason: t.about('The holder must say why they ask for the key.', t.withDefault(t.boolean, false)),
  disabled: t.about('Refuses every request for the key.', t.withDefault(t.boolean, false)),
  expires: t.about('From this date on (UTC), the key is refused.', t.optional(t.time)),
  instructions: t.about('Text for the holder, shown on the card and the page.', t.optional(t.prose)),
  language: t.about("Of this key's card, pages and messages. Default: the language at the top.", language),
  timezone: t.about("For this key's card, pages and messages. Default: the timezone at the top.", timezone),
  kind: t.about(
    'What a release gives, for the card and the page. `key add` notes it.',
    t.optional(t.oneOf('text', 'file', 'share', 'age')),
  ),
  threshold: t.about('For a share: how many shares are needed to recover the secret.', t.optional(t.integer(2, 255))),
  share: t.about(
    'Which share the file holds. Commands note it, and it counts only while the file has this digest.',
    t.optional(
      t.section({
        set: t.matching(/^[\dA-Z]{8}$/, 'the 8 characters that name a set of shares'),
        number: t.integer(1, 255),
        threshold: t.integer(2, 255),
        sha256,
      }),
    ),
  ),
  filename: t.about('The name of the download. Default: made from the id and the content.', t.optional(filename)),
  recipient: t.about(
    'For an age key: its public key, to which `pack --key` encrypts. `key add --generate age` notes it.',
    t.optional(t.matching(/^age1[a-z\d]{58,}$/, 'an age public key, which begins with age1')),
  ),
  sealed: t.about("The file is an age file whose passphrase is the key's password.", t.withDefault(t.boolean, false)),
  sha256: t.about("The file's SHA-256. A file that differs is not released.", t.optional(sha256)),
  unlock: t.about(
    'The key opens when any one of these rules is met, or when the owner grants it.',
    t.guard(t.sections(rule), "List rules, write [] for the owner's grant alone, or remove it."),
  ),
  open_for: t.about(
    'How long the key stays open after a wait, approvals or a grant.',
    t.withDefault(t.duration(), '7d'),
  ),
  deny_for: t.about('How long new requests are refused after a denial.', t.withDefault(t.duration('0s'), '24h')),
  holder_backends: t.about('Told when the key opens, closes or is blocked, and reminded to test the card.', backends),
  test_every: t.about('How often the holder should test the card. Default: never.', t.optional(t.duration())),
  approvers: t.named(approver),
});

const owner = t.section({
  route: t.withDefault(route, '/owner'),
  username: t.withDefault(username, 'owner'),
  password_hash: passwordHash,
  totp_secret: totpSecret,
  backends: t.about('The backends that send the owner reminders and warnings.', t.list(t.text)),
  checkin_links: t.about('Reminders carry a link that checks in.', t.withDefault(t.boolean, false)),
  confirm_every: t.about(
    'Check-ins by token or from another host count for only this long after the last one by login, link or command.',
    t.optional(t.duration()),
  ),
  forward_checkins: t.about(
    "Other hosts' check-in addresses. Each check-in is passed on to them.",
    t.optional(t.secretList(t.urlWithLogin)),
  ),
  checkin_tokens: t.named(
    t.section({ hash: sha256, allow_get: t.withDefault(t.boolean, false), allow_from: allowFrom }),
  ),
});

const backup = t.section({
  to: t.about(
    'The age public keys that can open the archives.',
    t.list(t.matching(/^age1[a-z\d]{58,}$/, 'an age public key (age1…). See: age-keygen -y')),
  ),
  directory: t.about('The folder for the archives.', t.path),
  keep: t.about('How many monthly archives are kept.', t.withDefault(t.integer(1, 1200), 12)),
});

export const mainFile = t.section({
  version: t.about('The format of this file and of the backends file.', t.withDefault(version, CONFIG_VERSION)),
  owner_name: t.about('What holders are shown in place of "the owner".', t.optional(t.text)),
  language: t.about("Of holders' cards, pages and messages. Default: the browser's, else en.", language),
  timezone: t.about('For the times that holders are shown. Default: UTC.', timezone),
  contact: t.about('Who runs this server, and how to reach them.', t.optional(t.text)),
  recovery_page: t.about(
    'Where holders find the recovery page: a URL, or a description of the place.',
    t.optional(t.text),
  ),
  server: t.section({
    host: t.withDefault(t.host('an address such as 127.0.0.1. The port is server.port'), '127.0.0.1'),
    port: t.withDefault(t.integer(0, 65535), 1127),
    allow_remote: t.about('Allows a host that is not loopback.', t.withDefault(t.boolean, false)),
    trusted_proxies: t.about(
      'The proxies whose X-Forwarded-For header is trusted.',
      t.list(network, ['127.0.0.0/8', '::1']),
    ),
    public_url: t.about('The URL at which people reach this server. Every link starts with it.', t.optional(t.baseUrl)),
  }),
  routes: t.section({
    health_route: t.withDefault(route, '/health-check'),
    health_username: t.withDefault(username, 'health_monitor'),
    health_password_hash: t.about(
      'The password hash of the health route. Without it, the route does not exist.',
      t.optional(passwordHash),
    ),
  }),
  files: t.section({
    dummy_file: t.about('A harmless file that the health check reads.', t.optional(t.path)),
    state_dir: t.about('The folder of the database.', t.optional(t.path)),
    log_file: t.about('A file that gets a copy of the log, which is written to stdout.', t.optional(t.path)),
  }),
  keys: t.named(key),
  owner: t.optional(owner),
  notifications: t.section({
    config_path: t.about('The backends file.', t.withDefault(t.path, 'ntfy.yml')),
    key_backends: t.about('The backends of keys that do not list their own.', backends),
    health_backends: t.about('The backends for health messages, incidents and forwarded log lines.', backends),
    health_message: t.withDefault(t.prose, 'Health check completed'),
    health_message_interval: t.about(
      'The minimum time between health messages.',
      t.withDefault(t.duration('0s'), '0s'),
    ),
    log_level: t.withDefault(t.oneOf('WARNING', 'INFO', 'ERROR'), 'WARNING'),
    send_all_logs: t.about(
      'Forwards log lines of log_level or higher to the health backends.',
      t.withDefault(t.boolean, true),
    ),
    timeout: t.about(
      'How long a backend has to confirm an alert, including retries.',
      t.withDefault(t.duration('100ms', '5m'), '20s'),
    ),
  }),
  limits: t.section({
    failures_per_minute: t.about(
      'The limit on failed logins, for each client address and user name.',
      t.withDefault(t.integer(1, 100_000), 10),
    ),
    releases_per_minute: t.about(
      'The limit on releases and requests, for each key.',
      t.withDefault(t.integer(1, 100_000), 10),
    ),
  }),
  monitor: t.section({
    interval: t.about('The time between self-checks.', t.withDefault(t.duration('100ms'), '15m')),
    failing_interval: t.about(
      'The time between self-checks while something is failing.',
      t.withDefault(t.duration('100ms'), '1m'),
    ),
    recover_after: t.about(
      'How long the checks must pass before an incident closes.',
      t.withDefault(t.duration('0s'), '5m'),
    ),
    heartbeat_url: t.about(
      'A URL that is fetched after each self-check that passes.',
      t.optional(t.secret(t.urlWithLogin)),
    ),
    heartbeat_fail_url: t.about(
      'A URL that is fetched after each self-check that fails.',
      t.optional(t.secret(t.urlWithLogin)),
    ),
    peers: t.about(
      'The health addresses of other hosts, with their logins. This host warns if one is down or not ready.',
      t.optional(t.secretList(t.urlWithLogin)),
    ),
    drill_every: t.about('The time between test alerts. Default: none are sent.', t.optional(t.duration())),
    check_public_url: t.about(
      'The self-check tests that server.public_url leads to this daemon.',
      t.withDefault(t.boolean, true),
    ),
    public_url_ca_file: t.about('A PEM file of the CAs to trust for server.public_url.', t.optional(t.path)),
  }),
  backup: t.optional(backup),
});

export type MainOptions = t.Static<typeof mainFile>;
/** `public_url_ca` is the PEM text of `public_url_ca_file`. */
export type MainFile = Omit<MainOptions, 'monitor'> & { monitor: MainOptions['monitor'] & { public_url_ca?: string } };
export type Rule = t.Static<typeof rule>;
export type Owner = t.Static<typeof owner>;
export type Key = t.Static<typeof key> & { id: string; backends: string[] };
