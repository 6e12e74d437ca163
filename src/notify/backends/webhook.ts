// Any receiver of your own, with requests signed as the Standard Webhooks specification describes.
import { createHmac, randomUUID } from 'node:crypto';
import * as f from '../../config/fields.ts';
import { secret } from '../../config/secret.ts';
import { formatTime, SECOND } from '../../util/time.ts';
import { defineBackend } from '../backend.ts';
import type { Http } from '../transport/http.ts';
import { NotConfirmed } from '../transport/not-confirmed.ts';
import { refusal } from '../transport/reply.ts';

const options = {
  url: f.about("The receiver's address.", secret(f.url)),
  secret: f.about(
    'The signing secret: whsec_ and 24 to 64 random bytes in base64.',
    secret(
      f.matching(
        /^(whsec_)?[A-Za-z0-9+/]{32,86}={0,2}$/,
        'whsec_ and 24 to 64 bytes in base64. Make one with: echo "whsec_$(openssl rand -base64 32)"',
      ),
    ),
  ),
  probe: f.about('The receiver answers events of type probe, and tells nobody.', f.withDefault(f.boolean, false)),
};

async function deliver(
  http: Http,
  { url, secret }: f.Values<typeof options>,
  type: string,
  data: { id: string },
): Promise<void> {
  const now = Date.now();
  const seconds = String(Math.floor(now / SECOND));
  // The id is not at the top level, so that a server that merely echoes the body confirms nothing.
  const json = { type, timestamp: formatTime(now), data };
  const signature = createHmac('sha256', Buffer.from(secret.replace(/^whsec_/, ''), 'base64'))
    .update(`${data.id}.${seconds}.${JSON.stringify(json)}`)
    .digest('base64');
  const headers = { 'webhook-id': data.id, 'webhook-timestamp': seconds, 'webhook-signature': `v1,${signature}` };
  const reply = await http('POST', url, { headers, json });
  if (reply.status >= 300) throw refusal(reply, { said: [reply.json.error] });
  if (reply.json.id !== data.id && reply.text.trim() !== data.id)
    throw new NotConfirmed('rejected', `HTTP ${reply.status} without a confirmation: answer {"id": <webhook-id>}`);
}

export const webhook = defineBackend({
  options,

  async send(options, { id, title, message, facts, urgent }, { http }) {
    const data = { id, title, message, facts, urgent };
    await deliver(http, options, 'alert', data);
    return { receipt: id };
  },

  async probe(options, { http }) {
    if (!options.probe) return { proved: [], unproved: ['connection', 'login'] };
    await deliver(http, options, 'probe', { id: randomUUID() });
    return { proved: ['connection', 'login'], unproved: ['delivery'] };
  },
});
