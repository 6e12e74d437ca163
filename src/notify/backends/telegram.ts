import * as f from '../../config/fields.ts';
import { secret } from '../../config/secret.ts';
import { SECOND } from '../../util/time.ts';
import { defineBackend } from '../backend.ts';
import { aroundLinks, fit } from '../fit.ts';
import type { Http } from '../transport/http.ts';
import { asObject, type Json, refusal } from '../transport/reply.ts';
import { apiUrl } from './options.ts';

const options = {
  token: f.about(
    "The bot's token, from @BotFather.",
    secret(f.matching(/^\d+:[\w-]+$/, 'a bot token such as 123456:ABC-def, without "bot" before it')),
  ),
  chat_id: f.about(
    'The number of the chat, or "@name" for a public channel.',
    f.matching(/^(-?\d+|@\w+)$/, 'a number such as -1001234567890, or "@name" for a public channel'),
  ),
  message_thread_id: f.about('A topic in a forum group.', f.optional(f.integer(1, Number.MAX_SAFE_INTEGER))),
  api_url: apiUrl('https://api.telegram.org'),
};

/** Telegram finds mentions even in plain text. An invisible joiner after the @ keeps them text. */
function encode(text: string): string {
  return aroundLinks(text, (words) => words.replace(/\B@\b/g, '@\u2060'), String);
}

/** Calls a method on the chat, and returns the named field of its result. */
async function call(
  http: Http,
  { api_url, token, chat_id }: f.Values<typeof options>,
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

export const telegram = defineBackend({
  options,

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
});
