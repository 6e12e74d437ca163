import type { PushoverOptions } from '../../config/backends/pushover.ts';
import { SECOND } from '../../util/time.ts';
import type { Provider } from '../backend.ts';
import { withButton } from '../button.ts';
import { fit, titleOf } from '../fit.ts';
import type { Http } from '../transport/http.ts';
import { NotConfirmed } from '../transport/not-confirmed.ts';
import { asId, asList, asQuota, type Json, type Reply, refusal } from '../transport/reply.ts';

const EMERGENCY = 2;
const LIMIT = 1024;
const MIN_RETRY = 30;
const MAX_EXPIRE = 10_800;

/** Values outside Pushover's range are clamped rather than refused, since files that were written for dschep/ntfy rely on that. */
function repetition({ retry, expire }: Record<'retry' | 'expire', number>): Record<'retry' | 'expire', number> {
  return { retry: Math.max(retry, MIN_RETRY), expire: Math.min(expire || MAX_EXPIRE, MAX_EXPIRE) };
}

function escapeHtml(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** Bold, italics and underline pass. Links and colours are escaped, since a message may quote untrusted text. */
function encodeHtml(text: string): string {
  return text.replace(/<\/?[biu]>|([&<>])/g, (found, special) => (special ? escapeHtml(found) : found));
}

/** Keeps to Pushover's terms: two connections, no second try after a 4xx, and 5 seconds before any other. */
async function call(http: Http, url: string, json?: Json): Promise<Reply> {
  try {
    const reply = await http(json ? 'POST' : 'GET', url, { json, connections: 2 });
    const { status, errors, token, user } = reply.json;
    if (reply.status === 200 && status === 1) return reply;
    const isWrong = (token === 'invalid' || user === 'invalid') && !/no active devices/i.test(reply.text);
    const cause = isWrong ? 'login' : undefined;
    throw refusal(reply, { said: asList(errors), cause });
  } catch (error) {
    if (!(error instanceof NotConfirmed) || error.retryAfter === undefined) throw error;
    const wait = error.reason === 'quota' ? undefined : Math.max(error.retryAfter, 5 * SECOND);
    throw new NotConfirmed(error.reason, error.message, wait);
  }
}

export const pushover: Provider<PushoverOptions> = {
  async send(options, alert, { http }) {
    const { callback, url, url_title } = options;
    const priority = alert.urgent ? options.priority : Math.min(options.priority, 0);
    const html = options.html && encodeHtml(alert.facts).length < LIMIT - 3;
    const message = {
      token: options.api_token,
      user: options.user_key,
      device: options.device.join(',') || undefined,
      title: titleOf(alert),
      message: fit(alert, { limit: LIMIT, ...(html && { encode: encodeHtml, encodeReason: escapeHtml }) }),
      html: html ? 1 : undefined,
      priority,
      // A sound that was chosen for a raised priority is only for urgent alerts.
      sound: priority === options.priority ? options.sound : undefined,
      ...(priority === EMERGENCY && { ...repetition(options), callback, tags: alert.tag }),
    };
    const reply = await withButton({ ...alert, link: url ? undefined : alert.link }, (link) => {
      const button = url ? { url, url_title } : { url: link?.url, url_title: link?.label };
      return call(http, `${options.api_url}/1/messages.json`, { ...message, ...button });
    });
    const { info, request, receipt: repeats } = reply.json;
    if (/no active devices/i.test(String(info))) throw refusal(reply, { said: [info] });
    const receipt = asId(request) && asId(priority === EMERGENCY ? repeats : request);
    if (!receipt) throw refusal(reply);
    return { receipt, quota: asQuota(reply.headers['x-limit-app-remaining'], reply.headers['x-limit-app-limit']) };
  },

  async cancel({ api_url, api_token, priority }, tag, { http }) {
    if (priority === EMERGENCY)
      await call(http, `${api_url}/1/receipts/cancel_by_tag/${tag}.json`, { token: api_token });
  },

  async probe({ api_url, api_token, user_key, device }, { http }) {
    const user = await call(http, `${api_url}/1/users/validate.json`, { token: api_token, user: user_key });
    const limits = await call(http, `${api_url}/1/apps/limits.json?token=${encodeURIComponent(api_token)}`);
    const quota = asQuota(limits.json.remaining, limits.json.limit);
    if (quota?.remaining === 0) throw new NotConfirmed('quota', "this month's messages are used up");
    const active = asList(user.json.devices);
    // A group lists no devices.
    const gone = active.length > 0 ? device.filter((name) => !active.includes(name)) : [];
    return {
      proved: ['connection', 'login', ...(active.length > 0 ? ['recipient'] : [])],
      unproved: active.length > 0 ? ['delivery'] : ["the group's members", 'delivery'],
      warnings: gone.map((name) => `${name} is not one of the active devices (${active.join(', ')})`),
      quota,
    };
  },
};
