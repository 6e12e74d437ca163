// One SMTP session. We open the socket ourselves, so that we can close it at the deadline.
import { once } from 'node:events';
import { connect, isIPv6, type Socket } from 'node:net';
import type { Transporter } from 'nodemailer';
import { SECOND } from '../../util/time.ts';
import type { Tools } from '../backend.ts';
import { connectOptions } from './connect.ts';
import { beforeDeadline, networkFailure } from './network-errors.ts';
import { NotConfirmed } from './not-confirmed.ts';
import { proxyFor, tunnel } from './proxy.ts';
import { asObject, quote } from './reply.ts';

/** SMTP has no code for a sender's allowance, so this is how providers word it. 5.4.5 is Gmail's daily limit. */
const SENDING_LIMIT =
  /\b5\.4\.5\b|rate.?limit|throttl|too (many|much) (e?-?mails?|messages)|(sending|submission|hourly|daily)\b.{0,24}(limit|quota)/i;

export interface MailServer {
  host: string;
  port: number;
  tls: 'starttls' | 'implicit' | 'none';
  username?: string;
  password?: string;
  useProxy: boolean;
  /** What this host calls itself in its greeting. */
  heloName?: string;
}

/** Runs `work` over a new connection, and throws only NotConfirmed. */
export async function withSmtp<T>(
  server: MailServer,
  { signal, ca }: Tools,
  work: (transport: Transporter) => Promise<T>,
): Promise<T> {
  const { host, port, tls, username, password, useProxy, heloName } = server;
  const { createTransport } = await import('nodemailer');
  const place = `${isIPv6(host) ? `[${host}]` : host}:${port}`;
  const proxy = useProxy ? proxyFor(new URL(`https://${place}`)) : undefined;
  const options = connectOptions(tls !== 'none', ca);
  let socket: Socket | undefined;
  let connected = false;
  try {
    socket = proxy
      ? ((await beforeDeadline(signal, tunnel(proxy, place, signal))) as Socket)
      : connect({ host, port, ...options });
    socket.on('error', () => {});
    if (!proxy) await beforeDeadline(signal, once(socket, 'connect'));
    connected = true;
    const transport = createTransport({
      connection: socket,
      host,
      port,
      name: heloName,
      secure: tls === 'implicit',
      // By default, nodemailer falls back to clear text, and skips a login that the server does not offer.
      requireTLS: tls === 'starttls',
      ignoreTLS: tls === 'none',
      forceAuth: Boolean(username),
      auth: username ? { user: username, pass: password } : undefined,
      tls: options,
      greetingTimeout: 15 * SECOND,
    });
    return await beforeDeadline(signal, work(transport));
  } catch (error) {
    const failure = classify(error, place, server);
    if (failure.reason !== 'timeout' || !connected || socket?.bytesRead !== 0 || tls === 'implicit') throw failure;
    const hint = `If this port starts with TLS, it needs tls: implicit, not ${tls}`;
    throw new NotConfirmed('timeout', `${place} sent no greeting. ${hint}`, 0);
  } finally {
    if (signal.aborted || !connected) socket?.destroy();
    else socket?.destroySoon();
  }
}

function classify(error: unknown, place: string, { tls, username }: MailServer): NotConfirmed {
  const { code, originalCode = code, command, response, responseCode, recipient } = asObject(error);
  if (tls === 'implicit' && /WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/.test(String(originalCode)))
    return new NotConfirmed('connection', `${place} starts in clear text. It needs tls: starttls, not implicit`);
  if (typeof responseCode !== 'number') return networkFailure(error, place, { code: String(originalCode ?? '') });

  const step = command === 'CONN' ? 'the connection' : [command, recipient].filter(Boolean).join(' ');
  const said = String(response);
  const hint = /^(EHLO|HELO)$/.test(String(command)) || /\b(EHLO|HELO)\b/i.test(said) ? '. Check helo_name' : '';
  const message = `${place} refused ${step}${quote(response)}${hint}`;
  const isTemporary = responseCode >= 400 && responseCode < 500;
  if (SENDING_LIMIT.test(said)) return new NotConfirmed('quota', message, isTemporary ? SECOND : undefined);
  if (isTemporary) return new NotConfirmed('server', message, SECOND);
  if (command === 'STARTTLS') return new NotConfirmed('connection', `${message}. Clear text needs tls: none`);
  if (tls === 'none' && (responseCode === 538 || /STARTTLS/i.test(said)))
    return new NotConfirmed('connection', `${message}. It needs tls: starttls`);
  if (!username && (responseCode === 530 || /relay/i.test(said)))
    return new NotConfirmed('login', `${message}. It may need username and password`);
  return new NotConfirmed(code === 'EAUTH' || responseCode === 530 ? 'login' : 'rejected', message);
}
