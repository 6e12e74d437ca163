import type { PushbulletOptions } from '../../config/backends/pushbullet.ts';
import { sha256 } from '../../util/sha256.ts';
import { SECOND } from '../../util/time.ts';
import type { Provider } from '../backend.ts';
import { fit, titleOf } from '../fit.ts';
import type { Http } from '../transport/http.ts';
import { NotConfirmed } from '../transport/not-confirmed.ts';
import { asId, asList, asObject, type Json, type Reply, refusal } from '../transport/reply.ts';

function failure(reply: Reply): NotConfirmed {
  const { code, message } = asObject(reply.json.error);
  // This is how a free account learns that it has had its pushes for the month.
  if (code === 'pushbullet_pro_required') return new NotConfirmed('quota', "this month's pushes are used up");
  // The header is a time, in seconds since 1970. Every reply has it.
  const wait = reply.status === 429 ? Number(reply.headers['x-ratelimit-reset']) * SECOND - Date.now() : undefined;
  const isIdle = /not been used/i.test(String(message));
  return refusal(reply, {
    said: [message, isIdle && 'sign in to Pushbullet once'],
    cause: isIdle ? 'rejected' : undefined,
    wait,
  });
}

/** Reads pages of the account's active devices until one `matches`. */
async function hasDevice(http: Http, options: PushbulletOptions, matches: (device: Json) => boolean): Promise<boolean> {
  const headers = { 'access-token': options.access_token };
  const query = new URLSearchParams({ active: 'true' });
  for (;;) {
    const reply = await http('GET', `${options.api_url}/v2/devices?${query}`, { headers });
    const { devices, cursor } = reply.json;
    if (reply.status !== 200) throw failure(reply);
    if (asList(devices).map(asObject).some(matches)) return true;
    if (typeof cursor !== 'string' || cursor === '' || cursor === query.get('cursor')) return false;
    query.set('cursor', cursor);
  }
}

export const pushbullet: Provider<PushbulletOptions> = {
  async send({ access_token, device_iden, email, api_url }, alert, { http }) {
    const body = fit(alert, { limit: 4000 });
    // A guid that the account has seen returns the old push, so each target of an alert needs its own.
    const guid = sha256(`${alert.id} ${device_iden} ${email}`).slice(0, 32);
    const reply = await http('POST', `${api_url}/v2/pushes`, {
      headers: { 'access-token': access_token },
      json: { type: 'note', title: titleOf(alert), body, guid, device_iden, email },
    });
    const receipt = asId(reply.json.iden);
    if (reply.status !== 200 || !receipt || reply.json.active === false) throw failure(reply);
    return { receipt };
  },

  async probe(options, { http }) {
    const { access_token, device_iden, email, api_url } = options;
    const headers = { 'access-token': access_token };
    const me = await http('GET', `${api_url}/v2/users/me`, { headers });
    if (me.status !== 200 || !asId(me.json.iden)) throw failure(me);
    const takesPushes = ({ active, pushable }: Json): boolean => active !== false && pushable !== false;
    if (!device_iden) {
      const hasReader = email || (await hasDevice(http, options, takesPushes));
      const warnings = hasReader ? [] : ['the account has no active device, so a push shows on the web site only'];
      return { proved: ['connection', 'login'], unproved: ['recipient', 'quota'], warnings };
    }
    if (!(await hasDevice(http, options, (device) => device.iden === device_iden && takesPushes(device))))
      throw new NotConfirmed('rejected', 'device_iden is not an active device of this account that takes pushes');
    return { proved: ['connection', 'login', 'recipient'], unproved: ['quota'] };
  },
};
