// Any receiver of your own, with requests signed as the Standard Webhooks specification describes.
import { createHmac, randomUUID } from 'node:crypto';
import type { WebhookOptions } from '../../config/backends/webhook.ts';
import { formatTime, SECOND } from '../../util/time.ts';
import type { Provider } from '../backend.ts';
import { reasonLine } from '../reason.ts';
import type { Http } from '../transport/http.ts';
import { NotConfirmed } from '../transport/not-confirmed.ts';
import { isWebPage, refusal } from '../transport/reply.ts';

async function deliver(http: Http, { url, secret }: WebhookOptions, type: string, data: { id: string }): Promise<void> {
  const now = Date.now();
  const seconds = String(Math.floor(now / SECOND));
  // The id is not at the top level, so that a server that merely echoes the body confirms nothing.
  const json = { type, timestamp: formatTime(now), data };
  const signature = createHmac('sha256', Buffer.from(secret.replace(/^whsec_/, ''), 'base64'))
    .update(`${data.id}.${seconds}.${JSON.stringify(json)}`)
    .digest('base64');
  const headers = { 'webhook-id': data.id, 'webhook-timestamp': seconds, 'webhook-signature': `v1,${signature}` };
  const reply = await http('POST', url, { headers, json });
  if (reply.status >= 300 || isWebPage(reply)) throw refusal(reply, { said: [reply.json.error] });
  if (reply.json.id !== data.id && reply.text.trim() !== data.id)
    throw new NotConfirmed('rejected', `HTTP ${reply.status} without a confirmation: answer {"id": <webhook-id>}`);
}

export const webhook: Provider<WebhookOptions> = {
  async send(options, { id, title, message, facts, reason, urgent }, { http }) {
    const data = { id, title, message, facts: reason ? `${facts}\n${reasonLine(reason)}` : facts, urgent };
    await deliver(http, options, 'alert', data);
    return { receipt: id };
  },

  async probe(options, { http }) {
    if (!options.probe) return { proved: [], unproved: ['connection', 'login'] };
    await deliver(http, options, 'probe', { id: randomUUID() });
    return { proved: ['connection', 'login'], unproved: ['delivery'] };
  },
};
