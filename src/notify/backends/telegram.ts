import type { TelegramOptions } from '../../config/backends/telegram.ts';
import { SECOND } from '../../util/time.ts';
import type { Provider } from '../backend.ts';
import { aroundLinks, fit } from '../fit.ts';
import type { Http } from '../transport/http.ts';
import { asObject, type Json, refusal } from '../transport/reply.ts';

/** Telegram finds mentions even in plain text. An invisible joiner after the @ keeps them text. */
function encode(text: string): string {
  return aroundLinks(text, (words) => words.replace(/\B@\b/g, '@\u2060'), String);
}

/** Calls a method on the chat, and returns the named field of its result. */
async function call(
  http: Http,
  { api_url, token, chat_id }: TelegramOptions,
  [method, field]: [string, string],
  json?: Json,
): Promise<unknown> {
  const reply = await http('POST', `${api_url}/bot${token}/${method}`, { json: { chat_id, ...json } });
  const value = asObject(reply.json.result)[field];
  if (reply.status === 200 && reply.json.ok === true && typeof value === 'number') return value;
  const { retry_after, migrate_to_chat_id } = asObject(reply.json.parameters);
  throw refusal(reply, {
    said: [reply.json.description, typeof migrate_to_chat_id === 'number' && `set chat_id to ${migrate_to_chat_id}`],
    // 403 means that the chat has blocked or removed the bot.
    cause: reply.status === 403 ? 'rejected' : undefined,
    wait: Number(retry_after) * SECOND,
  });
}

export const telegram: Provider<TelegramOptions> = {
  async send(options, alert, { http }) {
    const id = await call(http, options, ['sendMessage', 'message_id'], {
      text: fit(alert, { limit: 4096, withTitle: true, encode }),
      message_thread_id: options.message_thread_id,
      link_preview_options: { is_disabled: true },
    });
    return { receipt: String(id) };
  },

  async probe(options, { http }) {
    await call(http, options, ['getChat', 'id']);
    return { proved: ['connection', 'login', 'recipient'], unproved: ['write access'] };
  },
};
