// Checks and defaults that span more than one option of a backend.
import { hostname } from 'node:os';
import { sha256 } from '../util/sha256.ts';
import type { EmailOptions } from './backends/email.ts';
import type { GotifyOptions } from './backends/gotify.ts';
import type { BackendType } from './backends/index.ts';
import type { MatrixOptions } from './backends/matrix.ts';
import type { NtfyOptions } from './backends/ntfy.ts';
import type { PushbulletOptions } from './backends/pushbullet.ts';
import type { PushoverOptions } from './backends/pushover.ts';
import type { SlackOptions } from './backends/slack.ts';
import type { TwilioOptions } from './backends/twilio.ts';
import { IMPLICIT_TLS_PORT, SUBMISSION_PORT } from './constants.ts';
import type { ConfigNode } from './document.ts';

/** What a new backend gets for urgent alerts. The options' own defaults are quieter. */
export const LOUD_PRIORITY = { ntfy: 5, pushover: 2, gotify: 8 };

/** Reports a user name without its password, or the reverse. Also registers the login's base64 forms as secrets. */
function checkLogin(node: ConfigNode, userOption: string, user?: string, password?: string): void {
  if (password && !user) node.at(userOption).fail('is missing. A password needs it.');
  if (user && !password) node.at('password').fail(`is missing. Add it, or remove ${userOption}.`);
  // As HTTP Basic, AUTH PLAIN and AUTH LOGIN send it.
  const forms = user && password ? [`${user}:${password}`, `\0${user}\0${password}`, password] : [];
  for (const login of forms) node.document.secrets.add(Buffer.from(login).toString('base64'));
}

/** Reports an access token that is given as one half of a login, without the other. True if there is one. */
function isMisplacedToken(node: ConfigNode, form: RegExp, login: Record<string, string | undefined>): boolean {
  const [only, other] = Object.entries(login).filter(([, value]) => value);
  if (!only || other || !form.test(only[1] ?? '')) return false;
  node
    .at(only[0])
    .fail(`looks like an access token. Give it as token, and remove ${Object.keys(login).join(' and ')}.`);
  return true;
}

function warnIfSilent(node: ConfigNode, priority: number, silent: number, loud: number): void {
  if (priority === silent)
    node
      .at('priority')
      .warn(`is ${silent}, so alerts raise no notification, or a hidden one. Use ${loud} for urgent alerts.`);
}

function email({ smtp_port, tls, username, password, to }: EmailOptions, node: ConfigNode): void {
  checkLogin(node, 'username', username, password);
  if (to.length === 0) node.at('to').fail('is empty. Add an address.');
  if (tls === 'implicit' && smtp_port === SUBMISSION_PORT)
    node.at('tls').fail('is implicit, but port 587 is for STARTTLS. Write tls: starttls, or smtp_port: 465.');
  if (tls && tls !== 'implicit' && smtp_port === IMPLICIT_TLS_PORT)
    node.at('tls').fail(`is ${tls}, but port 465 is for implicit TLS. Write tls: implicit, or smtp_port: 587.`);
}

function matrix(options: MatrixOptions, node: ConfigNode): void {
  const { token, userId, password } = options;
  if (!token && !userId && !password) node.fail('has no login. Add token, or userId and password.');
  else if (isMisplacedToken(node, /^(syt|mct|mat|mpt)_/, { userId, password })) return;
  else if (password || !token) checkLogin(node, 'userId', userId, password);
  if (!password && token?.startsWith('mat_'))
    node.at('token').warn("is from a client's session, and expires within hours. Use userId and password.");

  // A login may end the device's earlier sessions, so each backend on each host gets its own device id.
  const digest = sha256(`${hostname()} ${node.path}.device_id`);
  options.device_id ??= `emergency-access-${digest.slice(0, 12)}`;
}

function ntfy({ url, host, token, user, password, priority }: NtfyOptions, node: ConfigNode): void {
  if (url && host) node.at('host').fail('is given together with url. Keep only one of them.');
  if (token && password) node.fail('has both a token and a password. Keep only one of them.');
  else if (!token && !isMisplacedToken(node, /^tk_/, { user, password })) checkLogin(node, 'user', user, password);
  if (user && /^tk_\w{29}$/.test(password ?? ''))
    node.at('password').warn('looks like an access token. Give it as token, and remove user and password.');
  warnIfSilent(node, priority, 1, LOUD_PRIORITY.ntfy);
}

function pushbullet({ device_iden, email }: PushbulletOptions, node: ConfigNode): void {
  if (device_iden && email)
    node.at('email').fail('is given together with device_iden. A push has one target, so keep only one of them.');
}

function pushover({ priority }: PushoverOptions, node: ConfigNode): void {
  warnIfSilent(node, priority, -2, LOUD_PRIORITY.pushover);
}

function gotify({ priority }: GotifyOptions, node: ConfigNode): void {
  warnIfSilent(node, priority, 0, LOUD_PRIORITY.gotify);
}

function slack({ token }: SlackOptions, node: ConfigNode): void {
  const option = node.at('token');
  if (/^https?:/.test(token))
    option.warn("is an address. A webhook's address goes in url, with backend: slack_webhook.");
  if (token.startsWith('xapp-')) option.warn('is an app-level token, which cannot post. Use the bot token (xoxb-…).');
  if (token.startsWith('xoxe'))
    option.warn('is a rotating token, which expires in 12 hours. Use an app without token rotation.');
}

function twilio(options: TwilioOptions, node: ConfigNode): void {
  const compact = (number: string): string =>
    number.startsWith('+') ? number.replace('(0)', '').replace(/[ ().-]/g, '') : number;
  checkLogin(node, 'account_sid', options.account_sid, options.auth_token);
  options.from = compact(options.from);
  options.to = [...new Set(options.to.map(compact))];
  if (options.to.length === 0) node.at('to').fail('is empty. Add a phone number.');
}

const CHECKS: Partial<Record<BackendType, (options: never, node: ConfigNode) => void>> = {
  email,
  smtp: email,
  matrix,
  ntfy,
  ntfy_sh: ntfy,
  pushbullet,
  pushover,
  gotify,
  slack,
  twilio,
};

/** Runs the checks for a backend of this type. Call it only when each option is valid by itself. */
export function checkOptions(type: BackendType, options: object, node: ConfigNode): void {
  CHECKS[type]?.(options as never, node);
}
