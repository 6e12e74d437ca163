// Classifies failures below HTTP and SMTP, and describes them in plain words.
import type { Cause } from '../../store/values.ts';
import { codeOf, messageOf } from '../../util/errors.ts';
import { NotConfirmed } from './not-confirmed.ts';

const UNTRUSTED = 'the certificate is not trusted';

/** The first row that matches the error's code applies. Rows with `retryAfter` are worth another try. */
const KINDS: [code: RegExp, cause: Cause, words: string, retryAfter?: number][] = [
  [/CERT_HAS_EXPIRED|CERT_NOT_YET/, 'certificate', "the certificate is out of date, or this host's clock is wrong"],
  [/ALTNAME|PRX_TLS/, 'certificate', 'the certificate is for another name'],
  [/CERT|UNABLE_TO_VERIFY|INVALID_CA/, 'certificate', UNTRUSTED],
  [/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/, 'connection', 'this port does not speak TLS'],
  [/TIMEOUT|TIMEDOUT/, 'timeout', 'no answer in time', 0],
  [/ENOTFOUND|EAI_AGAIN/, 'connection', 'the name was not found in DNS', 0],
  [/ECONNREFUSED/, 'connection', 'the connection was refused', 0],
  [/ECONNRESET|EPIPE|UND_ERR_SOCKET/, 'connection', 'the connection broke off', 0],
];

/** `server` names the other end, and must hold no secret. `caOption` is the option that sets a private CA. */
export function networkFailure(
  error: unknown,
  server: string,
  { code = codeOf(error) ?? '', caOption = 'ca_file' }: { code?: string; caOption?: string } = {},
): NotConfirmed {
  if (error instanceof NotConfirmed) return error;
  // undici reports a proxy's refusal only in its message. A retry would be refused too.
  const [, refused] = /^Proxy .*\((4\d\d)\)/.exec(messageOf(error)) ?? [];
  if (refused) return new NotConfirmed('connection', `${server}: the proxy answered ${refused}`);
  const kind = KINDS.find(([pattern]) => pattern.test(code));
  if (!kind) return new NotConfirmed('connection', `${server}: ${messageOf(error) || code}`, 0);
  const [, cause, words, retryAfter] = kind;
  const remedy = words === UNTRUSTED ? `. For a private CA, set ${caOption}` : '';
  return new NotConfirmed(cause, `${server}: ${words}${remedy} (${code})`, retryAfter);
}

/** Settles as `work` does, or fails with ETIMEDOUT once `signal` has aborted. */
export function beforeDeadline<T>(signal: AbortSignal, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const expire = (): void => reject(Object.assign(new Error('deadline'), { code: 'ETIMEDOUT' }));
    if (signal.aborted) expire();
    signal.addEventListener('abort', expire);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', expire));
  });
}
