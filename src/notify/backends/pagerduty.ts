import { hostname } from 'node:os';
import type { PagerDutyOptions } from '../../config/backends/pagerduty.ts';
import type { Provider } from '../backend.ts';
import { fit } from '../fit.ts';
import { asList, refusal } from '../transport/reply.ts';

export const pagerduty: Provider<PagerDutyOptions> = {
  async send({ routing_key, severity, routine, api_url }, alert, { http }) {
    const payload = {
      summary: fit(alert, { limit: 1024, withTitle: true, encode: (text) => text.replace(/\s+/g, ' ') }),
      source: hostname(),
      custom_details: { text: fit(alert, { limit: 8000 }) },
    };
    // Unless a service is set to go by severity, an alert of any severity pages. A change event never does.
    const isAlert = alert.urgent || routine === 'info';
    const trigger = {
      event_action: 'trigger',
      // Each alert has its own key, since reusing that of an acknowledged incident would page nobody.
      dedup_key: alert.id,
      payload: { ...payload, severity: alert.urgent ? severity : 'info' },
    };
    const reply = await http('POST', `${api_url}/v2/${isAlert ? 'enqueue' : 'change/enqueue'}`, {
      json: { routing_key, ...(isAlert ? trigger : { payload }) },
    });
    const { status, dedup_key, message, errors } = reply.json;
    if (reply.status === 202 && status === 'success' && (!isAlert || dedup_key === alert.id))
      return { receipt: isAlert ? alert.id : 'change event' };
    const cause = reply.status === 400 && /routing.key/i.test(reply.text) ? 'login' : undefined;
    throw refusal(reply, { said: cause ? ['the routing key is not valid'] : [message, ...asList(errors)], cause });
  },

  probe: async () => ({ proved: [], unproved: ['connection', 'login', 'recipient'] }),
};
