import * as f from '../../config/fields.ts';
import { secret } from '../../config/secret.ts';
import { SECOND } from '../../util/time.ts';
import { defineBackend } from '../backend.ts';
import { fit, titleOf } from '../fit.ts';
import { NotConfirmed } from '../transport/not-confirmed.ts';
import { asId, asObject, asQuota, type Reply, refusal } from '../transport/reply.ts';
import { checkPair, token } from './options.ts';

const HOSTED = 'https://ntfy.sh';
const NORMAL = 3;
const PRIORITIES = ['min', 'low', 'default', 'high', 'max'];
const DAILY_QUOTA_SPENT = 42908;

const priority = f.scalar({ enum: [1, 2, 3, 4, 5, ...PRIORITIES, 'urgent'] }, NORMAL, (text) => {
  const word = text.trim().toLowerCase().replace('urgent', 'max');
  const level = /^[1-5]$/.test(word) ? Number(word) : PRIORITIES.indexOf(word) + 1;
  return level || new f.Wrong(`must be a number from 1 to 5, or one of ${PRIORITIES.join(', ')}, urgent.`);
});

const topic = f.matching(/^[\w-]{1,64}$/, 'up to 64 letters, digits, - and _');

const options = {
  url: f.about(`The server, without the topic. Default: ${HOSTED}.`, f.optional(f.baseUrl)),
  host: f.about('Another name for url.', f.optional(f.baseUrl)),
  // Required, but `check` reports its absence, since it may have ended up in the address.
  topic: f.about('The topic that you subscribe to.', { schema: topic.schema, read: f.optional(topic).read }),
  token: f.about('An access token that may write to the topic.', f.optional(token)),
  user: f.about('A user name, in place of a token.', f.optional(f.text)),
  password: f.about("That user's password.", f.optional(secret())),
  priority: f.about('For urgent alerts: 1 (min) to 5 (max).', f.withDefault(priority, NORMAL)),
  tags: f.about('Tags or emoji names, such as warning.', f.list(f.text, [])),
};

function login({ token, user, password }: f.Values<typeof options>): Record<string, string> {
  if (token) return { authorization: `Bearer ${token}` };
  return user ? { authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}` } : {};
}

function failure(reply: Reply): NotConfirmed {
  if (reply.json.code === DAILY_QUOTA_SPENT) return new NotConfirmed('quota', "today's messages are used up");
  // ntfy sends no Retry-After. By default it grants one more request every 5 seconds.
  const wait = reply.status === 429 && !reply.headers['retry-after'] ? 5 * SECOND : undefined;
  return refusal(reply, { said: [reply.json.error], wait });
}

export const ntfy = defineBackend({
  options,

  check({ url, host, topic, token, user, password }, spot) {
    if (url && host) spot.at('host').fail('is given beside url. Keep one.');
    if (token && password) spot.fail('has both a token and a password. Keep one.');
    else if (!token) checkPair(spot, 'user', user, password);
    if (topic) return;
    const [, server, last] = /^(.+\/\/.+)\/([\w-]+)$/.exec(url ?? host ?? '') ?? [];
    const apart = `Write the server and the topic apart:\n  ${url ? 'url' : 'host'}: ${server}\n  topic: ${last}`;
    spot.at('topic').fail(`is missing. ${last ? apart : 'Add it.'}`);
  },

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
});
