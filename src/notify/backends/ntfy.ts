import * as f from '../../config/fields.ts';
import { secret } from '../../config/secret.ts';
import { defineBackend, NotConfirmed } from '../backend.ts';

export const ntfy = defineBackend({
  options: {
    url: f.withDefault(f.baseUrl, 'https://ntfy.sh'),
    topic: f.text,
    token: f.optional(secret()),
    priority: f.withDefault(f.integer(1, 5), 3),
  },

  async send({ url, topic, token, priority }, alert, { http }) {
    const reply = await http('POST', `${url}/`, {
      headers: token ? { authorization: `Bearer ${token}` } : {},
      json: {
        topic,
        title: alert.title,
        message: `${alert.message}\n\n${alert.facts}`,
        priority: alert.urgent ? priority : 3,
      },
    });
    if (reply.status !== 200)
      throw new NotConfirmed('server', `HTTP ${reply.status}`, reply.status >= 500 ? 0 : undefined);
    const stored = JSON.parse(reply.text) as Record<string, unknown>;
    if (typeof stored.id !== 'string' || stored.topic !== topic) throw new NotConfirmed('rejected', 'no confirmation');
    return { receipt: stored.id };
  },

  async probe({ url, token }, { http }) {
    const reply = await http('GET', `${url}/v1/account`, {
      headers: token ? { authorization: `Bearer ${token}` } : {},
    });
    if (reply.status !== 200) throw new NotConfirmed(reply.status === 401 ? 'login' : 'server', `HTTP ${reply.status}`);
    return { proved: ['connection'], unproved: ['write access'] };
  },
});
