import type { GotifyOptions } from '../../config/backends/gotify.ts';
import type { Provider } from '../backend.ts';
import { withButton } from '../button.ts';
import { fit, titleOf } from '../fit.ts';
import { NotConfirmed } from '../transport/not-confirmed.ts';
import { asId, type Reply, refusal } from '../transport/reply.ts';

const NORMAL = 5;
const CLIENT_TOKEN = "token is a client's, which reads messages. Sending needs an application's token, from Apps";

function failure(reply: Reply): NotConfirmed {
  const { errorDescription } = reply.json;
  // Gotify 3 lets a client post, if it names an application.
  if (reply.status === 400 && /appid/i.test(String(errorDescription))) return new NotConfirmed('login', CLIENT_TOKEN);
  return refusal(reply, { said: [errorDescription] });
}

export const gotify: Provider<GotifyOptions> = {
  send({ url, token, priority }, alert, { http }) {
    return withButton(alert, async (link) => {
      const reply = await http('POST', `${url}/message`, {
        headers: { 'x-gotify-key': token },
        json: {
          title: titleOf(alert),
          message: fit(alert, { limit: 8000 }),
          priority: alert.urgent ? priority : Math.min(priority, NORMAL),
          extras: {
            'client::display': { contentType: 'text/plain' },
            'client::notification': link && { click: { url: link.url } },
          },
        },
      });
      const receipt = asId(reply.json.id);
      if (reply.status !== 200 || !receipt || !reply.json.appid) throw failure(reply);
      return { receipt };
    });
  },

  /** An application token can only post. Gotify checks the token before it refuses an empty message, so post one. */
  async probe({ url, token }, { http }) {
    const headers = { 'x-gotify-key': token };
    const reply = await http('POST', `${url}/message`, { headers, json: {} });
    if (reply.status !== 400 || reply.json.errorCode !== 400) throw failure(reply);
    // A client token passes that check too. Only a client token can read the current user, which tells them apart.
    const user = await http('GET', `${url}/current/user`, { headers });
    if (user.status === 200 && user.json.id !== undefined) throw new NotConfirmed('login', CLIENT_TOKEN);
    if (user.status >= 500) throw failure(user);
    return { proved: ['connection', 'login'], unproved: ['delivery'] };
  },
};
