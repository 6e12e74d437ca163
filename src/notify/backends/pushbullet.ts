import { createHash } from 'node:crypto';
import type { PushbulletOptions } from '../../config/backends/pushbullet.ts';
import type { Provider } from '../backend.ts';
import { fit, titleOf } from '../fit.ts';
import { NotConfirmed } from '../transport/not-confirmed.ts';
import { asId, asList, asObject, type Reply, refusal } from '../transport/reply.ts';

function failure(reply: Reply): NotConfirmed {
  const { code, message } = asObject(reply.json.error);
  // This is how a free account learns that it has had its pushes for the month.
  if (code === 'pushbullet_pro_required') return new NotConfirmed('quota', "this month's pushes are used up");
  return refusal(reply, { said: [message] });
}

export const pushbullet: Provider<PushbulletOptions> = {
  async send({ access_token, device_iden, email, api_url }, alert, { http }) {
    const body = fit(alert, { limit: 4000 });
    // A guid that the account has seen returns the old push, so each target of an alert needs its own.
    const guid = createHash('sha256').update(`${alert.id} ${device_iden} ${email}`).digest('hex').slice(0, 32);
    const reply = await http('POST', `${api_url}/v2/pushes`, {
      headers: { 'access-token': access_token },
      json: { type: 'note', title: titleOf(alert), body, guid, device_iden, email },
    });
    const receipt = asId(reply.json.iden);
    if (reply.status !== 200 || !receipt || reply.json.active === false) throw failure(reply);
    return { receipt };
  },

  async probe({ access_token, device_iden, api_url }, { http }) {
    const headers = { 'access-token': access_token };
    const me = await http('GET', `${api_url}/v2/users/me`, { headers });
    if (me.status !== 200 || !asId(me.json.iden)) throw failure(me);
    if (!device_iden) return { proved: ['connection', 'login'], unproved: ['recipient', 'quota'] };
    const reply = await http('GET', `${api_url}/v2/devices?active=true`, { headers });
    if (reply.status !== 200) throw failure(reply);
    if (!asList(reply.json.devices).some((device) => asObject(device).iden === device_iden))
      throw new NotConfirmed('rejected', 'device_iden is not an active device of this account');
    return { proved: ['connection', 'login', 'recipient'], unproved: ['quota'] };
  },
};
