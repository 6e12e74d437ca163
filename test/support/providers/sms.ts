// A stand-in for Twilio's Messages API, after its OpenAPI file.
import { patched } from './http.ts';

const SID = `AC${'0123456789abcdef'.repeat(2)}`;
const TOKEN = 'PlantedTwilioAuthToken0123456789';
const FROM = '+12025550100';
const ACCOUNT = `/2010-04-01/Accounts/${SID}`;

const error = (status, code, message) => [status, { code, message, status }];

/** `fates[number]` lists the statuses that its messages pass through, one for each look. The last one stays. */
export const twilio = {
  section: (api_url) => ({ account_sid: SID, auth_token: TOKEN, from: FROM, to: '+12025550123', api_url }),
  state: () => ({
    fates: {},
    looks: {},
    account: { status: 'active', type: 'Full' },
    balance: '12.50',
    numberPages: [[{ phone_number: FROM, capabilities: { sms: true } }]],
  }),
  faults: {
    'no sid': patched({ sid: undefined }),
    'an unverified number': error(400, 21_608, 'The number is unverified'),
  },
  answer({ route, query, headers, raw, keep }, server) {
    if (server.revoked || headers.authorization !== `Basic ${btoa(`${SID}:${TOKEN}`)}`)
      return error(401, 20_003, 'Authenticate');
    const notFound = error(404, 20_404, 'The requested resource was not found');
    const sidOf = (index) => `SM${String(index).padStart(32, '0')}`;

    if (route === `GET ${ACCOUNT}.json`) return [200, { sid: SID, auth_token: TOKEN, ...server.account }];
    if (route === `GET ${ACCOUNT}/Balance.json`)
      return server.balance ? [200, { account_sid: SID, balance: server.balance, currency: 'USD' }] : notFound;
    if (route === `GET ${ACCOUNT}/IncomingPhoneNumbers.json`) {
      const page = Number(query.get('Page'));
      const next = server.numberPages[page + 1] ? `${ACCOUNT}/IncomingPhoneNumbers.json?Page=${page + 1}` : null;
      return [200, { incoming_phone_numbers: server.numberPages[page], next_page_uri: next }];
    }
    if (route === `POST ${ACCOUNT}/Messages.json`) {
      const isForm = headers['content-type'] === 'application/x-www-form-urlencoded';
      const { To, From, MessagingServiceSid, Body } = Object.fromEntries(new URLSearchParams(isForm ? raw : ''));
      if (!/^\+\d+$/.test(To)) return error(400, 21_211, "Invalid 'To' Phone Number");
      if (!From && !MessagingServiceSid) return error(400, 21_603, "A 'From' phone number is required");
      if (Body.length > 1600) return error(400, 21_617, 'The message body exceeds the 1600 character limit');
      keep(Body);
      return [201, { sid: sidOf(server.messages.length), status: From ? 'queued' : 'accepted', to: To }];
    }
    const index = server.messages.findIndex((_, i) => route === `GET ${ACCOUNT}/Messages/${sidOf(i)}.json`);
    if (index < 0) return notFound;
    const to = new URLSearchParams(server.messages[index].raw).get('To');
    const fate = server.fates[to] ?? ['sent'];
    server.looks[index] = (server.looks[index] ?? 0) + 1;
    const status = fate[server.looks[index] - 1] ?? fate.at(-1);
    if (Array.isArray(status)) return status;
    return [200, { sid: sidOf(index), to, status, error_code: status === 'undelivered' ? 30_007 : null }];
  },
};
