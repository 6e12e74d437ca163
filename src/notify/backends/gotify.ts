import type { GotifyOptions } from '../../config/backends/gotify.ts';
import type { Provider } from '../backend.ts';
import { fit, titleOf } from '../fit.ts';
import { asId, refusal } from '../transport/reply.ts';

const NORMAL = 5;

export const gotify: Provider<GotifyOptions> = {
  async send({ url, token, priority }, alert, { http }) {
    const reply = await http('POST', `${url}/message`, {
      headers: { 'x-gotify-key': token },
      json: {
        title: titleOf(alert),
        message: fit(alert, { limit: 8000 }),
        priority: alert.urgent ? priority : Math.min(priority, NORMAL),
        extras: { 'client::display': { contentType: 'text/plain' } },
      },
    });
    const { id, appid, errorDescription } = reply.json;
    const receipt = asId(id);
    if (reply.status !== 200 || !receipt || !appid) throw refusal(reply, { said: [errorDescription] });
    return { receipt };
  },

  /** An application's token opens one route only. It checks the token first, and then refuses an empty message. */
  async probe({ url, token }, { http }) {
    const reply = await http('POST', `${url}/message`, { headers: { 'x-gotify-key': token }, json: {} });
    const { errorCode, errorDescription } = reply.json;
    if (reply.status !== 400 || errorCode !== 400) throw refusal(reply, { said: [errorDescription] });
    return { proved: ['connection', 'login'], unproved: ['delivery'] };
  },
};
