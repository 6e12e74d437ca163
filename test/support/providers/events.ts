// Stand-ins for receivers of machine events: PagerDuty's Events API v2, and a Standard Webhooks receiver.
import { createHmac } from 'node:crypto';
import { characters, patched } from './http.ts';

const ROUTING_KEY = 'PlantedPagerDutyKey0123456789abc';

export const pagerduty = {
  section: (api_url) => ({ routing_key: ROUTING_KEY, api_url }),
  faults: { 'another incident': patched({ dedup_key: 'older' }), 'no success': patched({ status: 'throttled' }) },
  answer({ route, body: { routing_key, event_action, dedup_key, payload }, keep }, { revoked }) {
    const invalid = (error) => [400, { status: 'invalid event', message: 'Event object is invalid', errors: [error] }];
    if (revoked || routing_key !== ROUTING_KEY) return [400, 'Invalid routing key'];
    if (!payload.summary || characters(payload.summary) > 1024) return invalid("'payload.summary' is invalid");
    if (route === 'POST /v2/change/enqueue') {
      keep(payload.summary);
      return [202, { status: 'success', message: 'Change event processed' }];
    }
    if (route !== 'POST /v2/enqueue') return;
    if (event_action !== 'trigger' || !payload.source || !payload.severity) return invalid('a field is missing');
    keep(payload.summary);
    return [202, { status: 'success', message: 'Event processed', dedup_key }];
  },
};

const SIGNING_KEY = Buffer.from('planted webhook signing key 0123');

export const webhook = {
  section: (url) => ({ url: `${url}/hooks/PlantedWebhookPath`, secret: `whsec_${SIGNING_KEY.toString('base64')}` }),
  faults: { 'another id': [200, { id: 'older' }], 'an echo of the request': (_, { body }) => [200, body] },
  answer({ route, headers, raw, body, keep }, { revoked }) {
    if (route !== 'POST /hooks/PlantedWebhookPath') return;
    const { 'webhook-id': id, 'webhook-timestamp': seconds, 'webhook-signature': signatures } = headers;
    const expected = createHmac('sha256', SIGNING_KEY).update([id, seconds, raw].join('.')).digest('base64');
    const fresh = Math.abs(Date.now() / 1000 - seconds) < 300;
    if (revoked || !fresh || !signatures.split(' ').includes(`v1,${expected}`))
      return [401, { error: 'bad signature' }];
    if (body.type === 'alert') keep(`${body.data.message}\n\n${body.data.facts}`);
    return [200, { id }];
  },
};
