// SMS. Twilio accepts a message at once and learns its status later, so each retry reads the status again.

import type { TwilioOptions } from '../../config/backends/twilio.ts';
import type { Alert, Pending, Provider, Tools } from '../backend.ts';
import { fit, titleOf } from '../fit.ts';
import { reasonLine } from '../reason.ts';
import { basicLogin } from '../transport/basic-login.ts';
import type { Http } from '../transport/http.ts';
import { BalanceEmpty, NotConfirmed, Undelivered } from '../transport/not-confirmed.ts';
import { asId, asList, asObject, type Json, quote, type Reply, refusal } from '../transport/reply.ts';

const LIMIT = 1600;
/** What the message may add to the title and facts: about two segments, each of which is paid for. */
const MESSAGE_ROOM = 320;
const LOW_BALANCE = 2;

const DELIVERED = ['delivered', 'read'];
const FAILED = ['failed', 'undelivered', 'canceled'];

const HINTS: Record<string, string> = {
  21408: "allow that country in the account's geo permissions",
  21608: 'a trial account reaches verified numbers only',
  21610: 'the recipient has answered STOP, and must send START',
  30002: 'the account is suspended',
  30003: 'the phone is off or out of reach',
  30005: 'the number is unknown',
  30006: 'the number takes no SMS',
  30007: 'it was filtered as spam. Some carriers drop every text that has a link',
  30032: 'the toll-free sender is not verified',
  30034: 'the sender is not registered for A2P 10DLC',
  572006: 'a trial account may send only the texts that Twilio has predefined. Upgrade the account',
  575001: 'the trial has expired, or does not allow a text of your own. Upgrade the account',
};
const TRIAL_WARNING =
  'it is a trial account, which reaches verified numbers only, and may be refused free text altogether. Upgrade it';

/** One character outside GSM-7 more than doubles the price. Punctuation is replaced; letters stay as they are. */
const PLAIN: [RegExp, string][] = [
  [/\u2026/g, '...'],
  [/[\u2018\u2019`]/g, "'"],
  [/[\u201c-\u201e]/g, '"'],
  [/[\u2010-\u2015]/g, '-'],
  [/[^\S\n]/g, ' '],
];

function textOf(alert: Alert): string {
  const encode = (text: string): string => PLAIN.reduce((rest, [from, to]) => rest.replace(from, to), text);
  const reason = alert.reason ? reasonLine(alert.reason) : '';
  const limit = Math.min(titleOf(alert).length + alert.facts.length + reason.length + MESSAGE_ROOM, LIMIT);
  return fit(alert, { limit, encode, withTitle: true });
}

/** A POST if there is a form. `path` follows the account's address. */
function call(http: Http, options: TwilioOptions, path: string, form?: Record<string, string>): Promise<Reply> {
  const { api_url, account_sid, auth_token } = options;
  const headers = { authorization: basicLogin(account_sid, auth_token) };
  return http(form ? 'POST' : 'GET', `${api_url}/2010-04-01/Accounts/${account_sid}${path}`, { headers, form });
}

/** The body of a success that has `field`, and a failure for any other reply. */
function accepted(reply: Reply, field: string): Json {
  if (reply.status < 300 && reply.json[field]) return reply.json;
  const { code, message } = reply.json;
  throw refusal(reply, { said: [message, HINTS[String(code)] && `error ${code}`, HINTS[String(code)]] });
}

async function create(http: Http, options: TwilioOptions, To: string, Body: string): Promise<string> {
  const sender = /^MG\w{32}$/.test(options.from) ? 'MessagingServiceSid' : 'From';
  const reply = await call(http, options, '/Messages.json', { To, [sender]: options.from, Body });
  const sid = asId(accepted(reply, 'sid').sid);
  if (!sid) throw refusal(reply);
  return sid;
}

/** Returns the status of a message. Throws Undelivered if it has failed. */
async function readStatus(http: Http, options: TwilioOptions, sid: string): Promise<string> {
  const reply = await call(http, options, `/Messages/${encodeURIComponent(sid)}.json`);
  if (reply.status === 404) throw new NotConfirmed('server', 'Twilio does not list the SMS yet', 0);
  const { to, error_code, error_message } = accepted(reply, 'sid');
  const status = asId(reply.json.status);
  if (reply.json.sid !== sid || !status) throw refusal(reply);
  if (!FAILED.includes(status)) return status;
  const why = quote(error_code && `error ${error_code}`, HINTS[String(error_code)] ?? error_message);
  throw new Undelivered('rejected', `the status of the SMS to ${asId(to) ?? 'a recipient'} is "${status}"${why}`);
}

/**
 * Sends one SMS, and throws until its status is good enough. It returns the SID if the SMS may still fail. An SMS is
 * never sent again while it may still arrive.
 */
async function deliver(options: TwilioOptions, to: string, text: string, { http, progress }: Tools): Promise<string[]> {
  const sid = progress.get(to) ?? (await create(http, options, to, text));
  progress.set(to, sid);
  const status = await readStatus(http, options, sid).catch((error: unknown) => {
    if (error instanceof Undelivered) progress.delete(to);
    throw error;
  });
  if (DELIVERED.includes(status)) return [];
  if (status === 'sent' && options.confirm === 'sent') return [sid];
  const hint = status === 'sent' ? '. Where the carrier reports no delivery, set confirm: sent' : '';
  throw new NotConfirmed('timeout', `the status of the SMS to ${to} is still "${status}"${hint}`, 0);
}

/** Combines the results for all recipients. It waits for each of them, so that no SID is lost before the next try. */
async function combine(recipients: Promise<string[]>[]): Promise<Pending> {
  const results = await Promise.allSettled(recipients);
  const failures = results.flatMap((result) => (result.status === 'rejected' ? [result.reason] : []));
  const undelivered = failures.find((failure) => failure instanceof Undelivered);
  if (failures.length > 0)
    throw undelivered ?? failures.find(({ retryAfter }) => retryAfter === undefined) ?? failures[0];
  const pending = results.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
  return pending.length > 0 ? { pending } : {};
}

async function checkSender(http: Http, options: TwilioOptions): Promise<void> {
  let query = `?${new URLSearchParams({ PhoneNumber: options.from })}`;
  while (query) {
    const page = accepted(await call(http, options, `/IncomingPhoneNumbers.json${query}`), 'incoming_phone_numbers');
    const numbers = asList(page.incoming_phone_numbers).map(asObject);
    const found = numbers.find(({ phone_number }) => phone_number === options.from);
    if (asObject(found?.capabilities).sms === false)
      throw new NotConfirmed('rejected', `${options.from} cannot send SMS`);
    if (found) return;
    query = /\?.*/.exec(String(page.next_page_uri))?.[0] ?? '';
  }
  throw new NotConfirmed('rejected', `from is not a number of this account. Twilio may take back an idle number`);
}

/** Returns warnings. A subaccount has no balance of its own. */
async function checkBalance(http: Http, options: TwilioOptions): Promise<string[]> {
  const { balance, currency } = (await call(http, options, '/Balance.json')).json;
  const amount = Number.parseFloat(String(balance));
  const words = `the account's balance is ${amount} ${asId(currency) ?? ''}`.trim();
  if (amount <= 0) throw new BalanceEmpty('quota', `${words}. Add funds`);
  return amount < LOW_BALANCE ? [`${words}, which is low`] : [];
}

export const twilio: Provider<TwilioOptions> = {
  async send(options, alert, tools) {
    const text = textOf(alert);
    const status = await combine(options.to.map((to) => deliver(options, to, text, tools)));
    return { receipt: options.to.map((to) => tools.progress.get(to)).join(' '), ...status };
  },

  recheck(options, sids, { http }) {
    return combine(sids.map(async (sid) => (DELIVERED.includes(await readStatus(http, options, sid)) ? [] : [sid])));
  },

  async probe(options, { http }) {
    const { status, type } = accepted(await call(http, options, '.json'), 'sid');
    if (status !== 'active') throw new NotConfirmed('rejected', `the account is not active${quote(status)}`);
    const warnings = await checkBalance(http, options);
    if (type === 'Trial') warnings.push(TRIAL_WARNING);
    const isNumber = options.from.startsWith('+');
    if (isNumber) await checkSender(http, options);
    return {
      proved: ['connection', 'login', ...(isNumber ? ['sender'] : [])],
      unproved: [...(isNumber ? [] : ['sender']), 'recipients', 'delivery'],
      warnings,
    };
  },
};
