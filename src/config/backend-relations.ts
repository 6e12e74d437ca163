// Checks and defaults that span more than one option of a backend.
import { createHash } from 'node:crypto';
import { hostname } from 'node:os';
import type { EmailOptions } from './backends/email.ts';
import type { BackendType } from './backends/index.ts';
import type { MatrixOptions } from './backends/matrix.ts';
import type { NtfyOptions } from './backends/ntfy.ts';
import type { PushbulletOptions } from './backends/pushbullet.ts';
import { IMPLICIT_TLS_PORT, SUBMISSION_PORT } from './constants.ts';
import type { ConfigNode } from './document.ts';

/** Reports a user name without its password, or the reverse. A whole login is a secret in base64 too. */
function checkLogin(node: ConfigNode, userOption: string, user?: string, password?: string): void {
  if (password && !user) node.at(userOption).fail('is missing. A password needs it.');
  if (user && !password) node.at('password').fail(`is missing. Add it, or remove ${userOption}.`);
  // As HTTP Basic, AUTH PLAIN and AUTH LOGIN send it.
  const spellings = user && password ? [`${user}:${password}`, `\0${user}\0${password}`, password] : [];
  for (const login of spellings) node.document.secrets.add(Buffer.from(login).toString('base64'));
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
  else if (password || !token) checkLogin(node, 'userId', userId, password);

  // A login may end the device's earlier ones, so each section on each host has a device of its own.
  const digest = createHash('sha256').update(`${hostname()} ${node.path}.device_id`).digest('hex');
  options.device_id ??= `emergency-access-${digest.slice(0, 12)}`;
}

function ntfy({ url, host, token, user, password }: NtfyOptions, node: ConfigNode): void {
  if (url && host) node.at('host').fail('is given beside url. Keep one.');
  if (token && password) node.fail('has both a token and a password. Keep one.');
  else if (!token) checkLogin(node, 'user', user, password);
}

function pushbullet({ device_iden, email }: PushbulletOptions, node: ConfigNode): void {
  if (device_iden && email) node.at('email').fail('is given beside device_iden. A push has one target: keep one.');
}

const CHECKS: Partial<Record<BackendType, (options: never, node: ConfigNode) => void>> = {
  email,
  smtp: email,
  matrix,
  ntfy,
  ntfy_sh: ntfy,
  pushbullet,
};

/** For the options of `type`, once each is right by itself. */
export function checkOptions(type: BackendType, options: object, node: ConfigNode): void {
  CHECKS[type]?.(options as never, node);
}
