// A request to the running daemon, as its holder or monitor would make it.
import { get as httpGet, type IncomingMessage } from 'node:http';
import { get as httpsGet } from 'node:https';
import { json } from 'node:stream/consumers';
import type { MainFile } from '../../src/config/schema.ts';
import { connectOptions } from '../../src/notify/transport/connect.ts';
import { isLoopback } from '../../src/util/addresses.ts';
import { codeOf, Failure, messageOf } from '../../src/util/errors.ts';
import { oneLine } from '../../src/util/text.ts';
import { MINUTE } from '../../src/util/time.ts';
import { localUrl } from '../setup/logins.ts';
import { UsageError } from '../terminal/command.ts';
import { progress } from '../terminal/prompt.ts';

export interface Answer {
  status: number;
  /** Empty unless the answer is a JSON object. */
  body: Record<string, unknown>;
}

/** `given`, such as the proxy's address, or else the one that the daemon listens on. */
export function baseOf({ server }: MainFile, given?: string): string {
  if (given === undefined) return localUrl(server);
  const url = URL.parse(given);
  if (url?.protocol === 'https:' || (url?.protocol === 'http:' && isLoopback(url.hostname))) {
    return (url.origin + url.pathname).replace(/\/+$/, '');
  }
  throw new UsageError('--url must start with https://. Plain http:// is only for loopback.');
}

/** Follows no redirect. `auth` is `user:password`. */
export function askDaemon(main: MainFile, url: string, auth: string): Promise<Answer> {
  const signal = AbortSignal.timeout(main.notifications.timeout + MINUTE);
  const secure = url.startsWith('https:');
  const get = secure ? httpsGet : httpGet;
  const options = {
    ...connectOptions(secure),
    auth,
    signal,
    agent: false,
    headers: { 'user-agent': 'emergency-access test' },
  };
  return progress(`Asking ${url}`, async () => {
    try {
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        get(url, options, resolve).on('error', reject);
      });
      // The parser's error is dropped, since it would quote the answer.
      return { status: response.statusCode ?? 0, body: Object(await json(response).catch(() => ({}))) };
    } catch (error) {
      const why = signal.aborted ? 'no answer in time' : oneLine(messageOf(error) || `${codeOf(error)}`);
      throw new Failure(`${url} cannot be reached (${why}). Is the daemon running? systemctl status emergency-access`);
    }
  });
}
