import type { NtfyOptions } from '../../config/backends/ntfy.ts';
import type { Link } from '../../store/values.ts';
import { DAY, formatTime, SECOND } from '../../util/time.ts';
import type { Provider } from '../backend.ts';
import { withButton } from '../button.ts';
import { fit, titleOf } from '../fit.ts';
import { basicLogin } from '../transport/basic-login.ts';
import { NotConfirmed } from '../transport/not-confirmed.ts';
import { asId, asList, asObject, asQuota, type Json, type Reply, refusal } from '../transport/reply.ts';

const HOSTED = 'https://ntfy.sh';
const NORMAL = 3;
const DAILY_QUOTA_SPENT = 42908;
const TOO_MANY_WRONG_LOGINS = 42909;
const EXPIRY_NOTICE = 30 * DAY;
const UNCACHED =
  'the server has no message cache, so an alert is lost unless a subscriber is connected at that moment. ' +
  'Set its cache-duration above 0, or accept that with allow_uncached: true';

type Headers = Record<string, string>;

function login({ token, user, password }: NtfyOptions): Headers {
  if (token) return { authorization: `Bearer ${token}` };
  return user ? { authorization: basicLogin(user, password) } : {};
}

/**
 * ntfy remembers one login for each client address. When two requests arrive at once, as the alerts to two topics do,
 * it can treat one as anonymous. That request has had no effect, so it is repeated, twice at most.
 */
async function withLogin(options: NtfyOptions, request: (headers: Headers) => Promise<Reply>): Promise<Reply> {
  const headers = login(options);
  for (let tries = 1; ; tries++) {
    const reply = await request(headers);
    const looksAnonymous = reply.json.error === 'forbidden' || reply.json.username === '*';
    if (!headers.authorization || !looksAnonymous || tries === 3) return reply;
  }
}

function failure(reply: Reply, { topic, token, user }: NtfyOptions): NotConfirmed {
  const { code, error } = reply.json;
  if (code === DAILY_QUOTA_SPENT) return new NotConfirmed('quota', "today's messages are used up");
  if (code === TOO_MANY_WRONG_LOGINS) return refusal(reply, { said: [error], cause: 'login' });
  // A wrong login gets 401, so a 403 means that the login is right and lacks permission.
  if (error === 'forbidden' && (token || user))
    return refusal(reply, { said: [error, `the account needs write access to the topic ${topic}`], cause: 'rejected' });
  // ntfy sends no Retry-After. By default it grants one more request every 5 seconds.
  const wait = reply.status === 429 && !reply.headers['retry-after'] ? 5 * SECOND : undefined;
  return refusal(reply, { said: [error], wait });
}

/** A tap opens the page. The button posts, without leaving the notification. */
function buttonOf({ label, url, post, postUrl = url }: Link): Json {
  return {
    click: url,
    actions: post ? [{ action: 'http', label, url: postUrl, method: 'POST', clear: true }] : undefined,
  };
}

/** A warning if the account's list of tokens shows that this one expires soon. */
function tokenExpiry(tokens: unknown, options: NtfyOptions): string[] {
  const own = asList(tokens)
    .map(asObject)
    .find(({ token }) => token === options.token);
  const end = Number(own?.expires) * SECOND;
  return end > 0 && end < Date.now() + EXPIRY_NOTICE ? [`the token expires at ${formatTime(end)}`] : [];
}

export const ntfy: Provider<NtfyOptions> = {
  async send(options, alert, { http }) {
    const { url, host, topic, priority, tags } = options;
    const message = {
      topic,
      title: titleOf(alert),
      // A longer text becomes a file. Counting it as JSON also keeps the request within ntfy's 8 KiB.
      message: fit(alert, { limit: 4095, size: (text) => Buffer.byteLength(JSON.stringify(text)) }),
      priority: alert.urgent ? priority : Math.min(priority, NORMAL),
      tags,
    };
    const { stored, receipt } = await withButton(alert, async (link) => {
      const json = { ...message, ...(link && buttonOf(link)) };
      const reply = await withLogin(options, (headers) => http('POST', `${url ?? host ?? HOSTED}/`, { headers, json }));
      const receipt = asId(reply.json.id);
      if (reply.status !== 200 || !receipt || reply.json.event !== 'message') throw failure(reply, options);
      return { stored: reply.json, receipt };
    });
    if (stored.topic !== topic || String(stored.message).startsWith('{"topic":'))
      throw new NotConfirmed('rejected', 'ntfy took the end of url for the topic. Give url without a topic');
    if (stored.attachment) throw new NotConfirmed('rejected', "ntfy made a file of it. Raise the server's size limit");
    // Old servers give no `expires`.
    if (Number(stored.expires) <= Number(stored.time) && !options.allow_uncached)
      throw new NotConfirmed('rejected', UNCACHED);
    return { receipt };
  },

  async probe(options, { http }) {
    const url = `${options.url ?? options.host ?? HOSTED}/v1/account`;
    const reply = await withLogin(options, (headers) => http('GET', url, { headers }));
    const { username, stats, limits, tokens } = reply.json;
    if (reply.status !== 200 || typeof username !== 'string') throw failure(reply, options);
    if (asObject(limits).messages_expiry_duration === 0 && !options.allow_uncached)
      throw new NotConfirmed('rejected', UNCACHED);
    const quota = asQuota(asObject(stats).messages_remaining, asObject(limits).messages);
    if (quota?.remaining === 0) throw new NotConfirmed('quota', "today's messages are used up");
    const known = username !== '*';
    const warnings = tokenExpiry(tokens, options);
    if (login(options).authorization && !known) warnings.push('the server ignores the login: it has no access control');
    return {
      proved: known ? ['connection', 'login'] : ['connection'],
      unproved: ['write access'],
      warnings,
      quota,
    };
  },
};
