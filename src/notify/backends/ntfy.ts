import type { NtfyOptions } from '../../config/backends/ntfy.ts';
import { SECOND } from '../../util/time.ts';
import type { Provider } from '../backend.ts';
import { fit, titleOf } from '../fit.ts';
import { basicLogin } from '../transport/basic-login.ts';
import { NotConfirmed } from '../transport/not-confirmed.ts';
import { asId, asObject, asQuota, type Reply, refusal } from '../transport/reply.ts';

const HOSTED = 'https://ntfy.sh';
const NORMAL = 3;
const DAILY_QUOTA_SPENT = 42908;

function login({ token, user, password }: NtfyOptions): Record<string, string> {
  if (token) return { authorization: `Bearer ${token}` };
  return user ? { authorization: basicLogin(user, password) } : {};
}

function failure(reply: Reply): NotConfirmed {
  if (reply.json.code === DAILY_QUOTA_SPENT) return new NotConfirmed('quota', "today's messages are used up");
  // ntfy sends no Retry-After. By default it grants one more request every 5 seconds.
  const wait = reply.status === 429 && !reply.headers['retry-after'] ? 5 * SECOND : undefined;
  return refusal(reply, { said: [reply.json.error], wait });
}

export const ntfy: Provider<NtfyOptions> = {
  async send(options, alert, { http }) {
    const { url, host, topic, priority, tags } = options;
    const reply = await http('POST', `${url ?? host ?? HOSTED}/`, {
      headers: login(options),
      json: {
        topic,
        title: titleOf(alert),
        // A longer text becomes a file. Counting it as JSON also keeps the request within ntfy's 8 KiB.
        message: fit(alert, { limit: 4095, size: (text) => Buffer.byteLength(JSON.stringify(text)) }),
        priority: alert.urgent ? priority : Math.min(priority, NORMAL),
        tags,
      },
    });
    const stored = reply.json;
    const receipt = asId(stored.id);
    if (reply.status !== 200 || !receipt || stored.event !== 'message') throw failure(reply);
    if (stored.topic !== topic || String(stored.message).startsWith('{"topic":'))
      throw new NotConfirmed('rejected', 'ntfy took the end of url for the topic. Give url without a topic');
    if (stored.attachment) throw new NotConfirmed('rejected', "ntfy made a file of it. Raise the server's size limit");
    return { receipt };
  },

  async probe(options, { http }) {
    const headers = login(options);
    const reply = await http('GET', `${options.url ?? options.host ?? HOSTED}/v1/account`, { headers });
    const { username, stats, limits } = reply.json;
    if (reply.status !== 200 || typeof username !== 'string') throw failure(reply);
    const quota = asQuota(asObject(stats).messages_remaining, asObject(limits).messages);
    if (quota?.remaining === 0) throw new NotConfirmed('quota', "today's messages are used up");
    const known = username !== '*';
    return {
      proved: known ? ['connection', 'login'] : ['connection'],
      unproved: ['write access'],
      warnings: headers.authorization && !known ? ['the server ignores the login: it has no access control'] : [],
      quota,
    };
  },
};
