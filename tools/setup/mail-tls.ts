// Finds out which kind of TLS a mail server uses. It sends no login and no mail, so the certificate is not checked here.
import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { hostname } from 'node:os';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect as connectTls } from 'node:tls';
import { IMPLICIT_TLS_PORT } from '../../src/config/constants.ts';
import { connectOptions } from '../../src/notify/transport/connect.ts';
import { beforeDeadline, networkFailure } from '../../src/notify/transport/network-errors.ts';
import { NotConfirmed } from '../../src/notify/transport/not-confirmed.ts';
import { oneLine } from '../../src/util/text.ts';
import { SECOND } from '../../src/util/time.ts';

export type MailTls = 'starttls' | 'implicit' | 'none';

/** Some servers delay their greeting by several seconds, to put off spammers. */
const TIMEOUT = 8 * SECOND;
/** A server that starts in plain text may hold a TLS handshake against us, so it gets this long to greet first. */
const GREETING_HEAD_START = SECOND;
const MAX_BYTES = 64 * 1024;

/** Reads the greeting, and whether the answer to EHLO offers STARTTLS. */
async function tryPlainText(socket: Socket, place: string): Promise<MailTls> {
  await once(socket, 'connect');
  socket.on('data', () => socket.bytesRead > MAX_BYTES && socket.destroy(new Error('the answer is too long')));
  let offersStartTls = false;
  for await (const line of createInterface(socket)) {
    const [, status, continues] = /^(220|250)(-?)/.exec(line) ?? [];
    if (!status) throw new NotConfirmed('rejected', `${place} did not answer as expected: ${oneLine(line, 200)}`);
    offersStartTls ||= /^250[ -]STARTTLS\s*$/i.test(line);
    if (continues) continue;
    if (status === '250') return offersStartTls ? 'starttls' : 'none';
    socket.write(`EHLO ${hostname()}\r\n`);
  }
  throw new NotConfirmed('connection', `${place} closed the connection`);
}

/** The kind of TLS, or else why it could not be found. */
export async function detectMailTls(host: string, port: number): Promise<{ tls?: MailTls; error?: string }> {
  if (port === IMPLICIT_TLS_PORT) return { tls: 'implicit' };
  const place = `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
  const address = { host, port, ...connectOptions(false) };
  const finished = new AbortController();
  const plain = connect(address).on('error', () => {});
  let secure: Socket | undefined;

  const tryImplicit = async (): Promise<MailTls> => {
    await sleep(GREETING_HEAD_START, undefined, { signal: finished.signal });
    if (plain.bytesRead > 0) throw new Error('the server has greeted in plain text');
    const servername = isIP(host) ? undefined : host;
    secure = connectTls({ ...address, servername, rejectUnauthorized: false }).on('error', () => {});
    await once(secure, 'secureConnect');
    return 'implicit';
  };
  try {
    const plainText = tryPlainText(plain, place);
    // If the handshake fails, the plain connection has the last word.
    const found = Promise.race([plainText, tryImplicit().catch(() => plainText)]);
    return { tls: await beforeDeadline(AbortSignal.timeout(TIMEOUT), found) };
  } catch (error) {
    return { error: networkFailure(error, place).message };
  } finally {
    finished.abort();
    secure?.destroy();
    if (plain.bytesRead > 0 && plain.writable) plain.write('QUIT\r\n');
    plain.destroy();
  }
}
