// A request to the running daemon, as its holder or monitor would make it.
import type { MainFile } from '../../src/config/schema.ts';
import { basicLogin } from '../../src/notify/transport/basic-login.ts';
import { requestOnce } from '../../src/notify/transport/http.ts';
import { isLoopback } from '../../src/util/addresses.ts';
import { Failure, messageOf } from '../../src/util/errors.ts';
import { oneLine } from '../../src/util/text.ts';
import { MINUTE } from '../../src/util/time.ts';
import { localUrl } from '../setup/logins.ts';
import { UsageError } from '../terminal/command.ts';
import { progress } from '../terminal/prompt.ts';

/** Enough for the largest key, even if JSON escapes every character of it. */
export const MAX_ANSWER_MIB = 128;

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
export function askDaemon(
  main: MainFile,
  url: string,
  auth: string,
  headers: Record<string, string> = {},
  method: 'GET' | 'POST' = 'GET',
): Promise<Answer> {
  const [user = '', ...password] = auth.split(':');
  return progress(`Asking ${url}`, async () => {
    try {
      const { status, json } = await requestOnce(method, url, {
        headers: {
          'user-agent': 'emergency-access test',
          authorization: basicLogin(user, password.join(':')),
          ...headers,
        },
        signal: AbortSignal.timeout(main.notifications.timeout + MINUTE),
        maxReplyMiB: MAX_ANSWER_MIB,
        caOption: 'NODE_EXTRA_CA_CERTS',
        direct: true,
      });
      return { status, body: json };
    } catch (error) {
      const why = oneLine(messageOf(error));
      throw new Failure(`${url} cannot be reached (${why}). Is the daemon running? systemctl status emergency-access`, {
        code: 'daemon_unreachable',
      });
    }
  });
}
