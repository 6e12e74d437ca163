// Stand-ins for the services that push to a phone, after their API documentation.
import { randomUUID } from 'node:crypto';
import { characters, patched } from './http.ts';

const NTFY_TOKEN = 'tk_plantedntfytoken0123456789abc';

export const ntfy = {
  section: (url) => ({ url, topic: 'alerts', token: NTFY_TOKEN }),
  state: () => ({ remaining: 200, cacheSeconds: 43_200, tokenExpires: undefined }),
  faults: {
    'an attachment': patched({ attachment: { name: 'attachment.txt' } }),
    'no cache': ([status, body]) => [status, { ...body, expires: body.time }],
    'another topic': patched({ topic: 'ntfy' }),
    'another event': patched({ event: 'keepalive' }),
    'the request published as text': ([status, body], { raw }) => [status, { ...body, message: raw }],
  },
  answer({ route, headers, raw, body, keep }, { revoked, remaining, cacheSeconds, tokenExpires }) {
    const logins = [`Bearer ${NTFY_TOKEN}`, `Basic ${btoa('phil:123456')}`];
    if (headers.authorization && (revoked || !logins.includes(headers.authorization)))
      return [401, { code: 40101, http: 401, error: 'unauthorized' }];
    if (route === 'GET /v1/account') {
      const account = headers.authorization
        ? {
            username: 'phil',
            tokens: [
              { token: 'tk_other', expires: 1 },
              { token: NTFY_TOKEN, expires: tokenExpires },
            ],
          }
        : { username: '*' };
      return [
        200,
        {
          ...account,
          limits: { messages: 250, messages_expiry_duration: cacheSeconds },
          stats: { messages_remaining: remaining },
        },
      ];
    }
    if (route !== 'POST /') return;
    if (Buffer.byteLength(raw) >= 8192) return [413, { code: 41303, http: 413, error: 'JSON body too large' }];
    if (remaining === 0) return [429, { code: 42908, http: 429, error: 'limit reached: daily message quota reached' }];
    const time = Math.floor(Date.now() / 1000);
    const stored = { ...body, id: randomUUID().slice(-12), time, expires: time + cacheSeconds, event: 'message' };
    if (Buffer.byteLength(body.message) >= 4096) return [200, { ...stored, attachment: { name: 'attachment.txt' } }];
    keep(body.message);
    return [200, stored];
  },
};

const PUSHOVER = { user_key: 'uPlantedPushoverUserKey0123456', api_token: 'aPlantedPushoverAppToken012345' };

export const pushover = {
  section: (api_url) => ({ ...PUSHOVER, api_url }),
  state: () => ({
    remaining: 7496,
    devices: ['phone'],
    /** The messages that still repeat. */
    sounding() {
      return this.messages.filter(({ body, cancelled }) => body.priority === 2 && !cancelled);
    },
  }),
  faults: {
    'no active devices': patched({ info: 'no active devices to send to' }),
    'status 0': patched({ status: 0 }),
    'no request id': patched({ request: undefined }),
  },
  answer({ route, query, body, keep }, { revoked, remaining, devices, messages }) {
    const request = randomUUID();
    const invalid = (field, error) => [400, { [field]: 'invalid', errors: [error], status: 0, request }];
    if (revoked || (body.token ?? query.get('token')) !== PUSHOVER.api_token)
      return invalid('token', 'application token is invalid');
    if (route === 'GET /1/apps/limits.json') return [200, { limit: 10_000, remaining, status: 1, request }];
    const [, tag] = /^POST \/1\/receipts\/cancel_by_tag\/(.+)\.json$/.exec(route) ?? [];
    if (tag) {
      const tagged = messages.filter((message) => message.body.tags?.split(',').includes(tag));
      for (const message of tagged) message.cancelled = true;
      return [200, { status: 1, canceled: tagged.length, request }];
    }
    if (body.user !== PUSHOVER.user_key) return invalid('user', 'user identifier is invalid');
    if (route === 'POST /1/users/validate.json') return [200, { status: 1, devices, request }];
    if (route !== 'POST /1/messages.json') return;
    if (remaining === 0) return [429, { errors: ['over the monthly limit'], status: 0, request }];
    if (characters(body.message) > 1024 || characters(body.title) > 250) return invalid('message', 'too long');
    if (characters(body.url) > 512) return invalid('url', 'too long');
    if (body.priority === 2 && !(body.retry >= 30 && body.expire <= 10_800)) return invalid('retry', 'out of range');
    keep(body.message);
    const receipt = body.priority === 2 ? 'rLqVuqTRh62UzxtmqiaLzQmVcgiCYx' : undefined;
    return [200, { status: 1, request, receipt }, { 'x-limit-app-limit': 10_000, 'x-limit-app-remaining': remaining }];
  },
};

const PUSHBULLET_TOKEN = 'o.PlantedPushbulletToken0123456789';

export const pushbullet = {
  section: (api_url) => ({ access_token: PUSHBULLET_TOKEN, api_url }),
  state: () => ({ devicePages: [[{ iden: 'ujphone', active: true, pushable: true }]] }),
  faults: {
    'a deleted push': patched({ active: false }),
    'no pushes left': [400, { error: { code: 'pushbullet_pro_required', message: 'Pushbullet Pro is required.' } }],
  },
  answer({ route, query, headers, body, keep }, { revoked, messages, devicePages }) {
    if (revoked || headers['access-token'] !== PUSHBULLET_TOKEN)
      return [401, { error: { type: 'invalid_request', message: 'Access token is missing or invalid.' } }];
    if (route === 'GET /v2/users/me') return [200, { iden: 'ujuser' }];
    if (route === 'GET /v2/devices') {
      const page = Number(query.get('cursor')?.replace('page+', '') ?? 0);
      return [200, { devices: devicePages[page], cursor: devicePages[page + 1] && `page+${page + 1}` }];
    }
    if (route !== 'POST /v2/pushes' || body.type !== 'note') return;
    if (!messages.some((push) => push.body.guid === body.guid)) keep(body.body);
    return [200, { ...body, iden: 'ujpush', active: true }];
  },
};

const GOTIFY_TOKEN = 'APlantedGotify1';
const GOTIFY_CLIENT_TOKEN = 'CPlantedGotify2';

export const gotify = {
  section: (url) => ({ url, token: GOTIFY_TOKEN }),
  faults: { 'an id without an application': [200, { id: 7 }] },
  answer({ route, headers, body, keep }, { revoked, messages }) {
    const error = (errorCode, errorDescription) => [errorCode, { error: 'Error', errorCode, errorDescription }];
    const isClient = headers['x-gotify-key'] === GOTIFY_CLIENT_TOKEN;
    const unknown = error(401, 'you need a valid access token');
    if (route === 'GET /current/user') return isClient ? [200, { id: 1, name: 'ana', admin: false }] : unknown;
    if (route !== 'POST /message') return;
    if (revoked || (!isClient && headers['x-gotify-key'] !== GOTIFY_TOKEN)) return unknown;
    if (!body.message) return error(400, "Field 'message' is required");
    if (isClient) return error(400, 'appid is required when not authenticating with an application token');
    keep(body.message);
    return [200, { ...body, id: messages.length + 1, appid: 1 }];
  },
};
