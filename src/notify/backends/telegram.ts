import type { TelegramOptions } from '../../config/backends/telegram.ts';
import { SECOND } from '../../util/time.ts';
import type { Provider } from '../backend.ts';
import { withButton } from '../button.ts';
import { aroundLinks, fit } from '../fit.ts';
import type { Http } from '../transport/http.ts';
import { NotConfirmed } from '../transport/not-confirmed.ts';
import { asObject, type Json, refusal } from '../transport/reply.ts';

const IS_RESULT = {
  sendMessage: (result: unknown): boolean => typeof asObject(result).message_id === 'number',
  sendChatAction: (result: unknown): boolean => result === true,
  getChat: (result: unknown): boolean => typeof asObject(result).id === 'number',
  getChatMember: (result: unknown): boolean => typeof asObject(result).status === 'string',
  getChatMemberCount: (result: unknown): boolean => typeof result === 'number',
};

/** Telegram finds mentions even in plain text. An invisible joiner after the @ keeps them text. */
function encode(text: string): string {
  return aroundLinks(text, (words) => words.replace(/\B@\b/g, '@\u2060'), String);
}

/** Calls a method on the chat, and returns the reply if it has that method's kind of result. */
async function call(
  http: Http,
  { api_url, token, chat_id }: TelegramOptions,
  method: keyof typeof IS_RESULT,
  json?: Json,
): Promise<Json> {
  const reply = await http('POST', `${api_url}/bot${token}/${method}`, { json: { chat_id, ...json } });
  const { ok, result, description, parameters } = reply.json;
  if (reply.status === 200 && ok === true && IS_RESULT[method](result)) return reply.json;
  const { retry_after, migrate_to_chat_id } = asObject(parameters);
  throw refusal(reply, {
    said: [description, typeof migrate_to_chat_id === 'number' && `set chat_id to ${migrate_to_chat_id}`],
    // 403 means that the chat has blocked or removed the bot.
    cause: reply.status === 403 ? 'rejected' : undefined,
    wait: Number(retry_after) * SECOND,
  });
}

/** Decides from the bot's membership status and the chat's default permissions. */
function mayPost({ type, permissions }: Json, member: Json): boolean {
  if (member.status === 'creator') return true;
  if (type === 'channel') return member.status === 'administrator' && member.can_post_messages === true;
  if (member.status === 'administrator') return true;
  if (asObject(permissions).can_send_messages === false) return false;
  return member.status === 'member' || (member.status === 'restricted' && member.can_send_messages === true);
}

/** Throws if the bot may not post in this group or channel, and returns warnings. */
async function checkMembers(http: Http, options: TelegramOptions, chat: Json): Promise<string[]> {
  const asked = call(http, options, 'getChatMember', { user_id: Number.parseInt(options.token, 10) });
  // A group has already accepted the typing indicator, so a failure of this lookup is ignored there.
  const bot = await (chat.type === 'channel' ? asked : asked.catch(() => undefined));
  if (bot && !mayPost(chat, asObject(bot.result)))
    throw new NotConfirmed('rejected', 'the bot may not post in this chat. Make it an administrator that may post');
  const count = await call(http, options, 'getChatMemberCount').catch(() => undefined);
  return count?.result === 1 ? ['the bot is alone in the chat, so nobody gets its messages'] : [];
}

export const telegram: Provider<TelegramOptions> = {
  send(options, alert, { http }) {
    return withButton(alert, async (link) => {
      const { result } = await call(http, options, 'sendMessage', {
        text: fit(alert, { limit: 4096, withTitle: true, encode }),
        message_thread_id: options.message_thread_id,
        link_preview_options: { is_disabled: true },
        reply_markup: link && { inline_keyboard: [[{ text: link.label, url: link.url }]] },
      });
      return { receipt: String(asObject(result).message_id) };
    });
  },

  async probe(options, { http }) {
    const { message_thread_id } = options;
    // getChat succeeds even if the group has been upgraded or has removed the bot, so more checks follow.
    const chat = asObject((await call(http, options, 'getChat')).result);
    // This needs write access, and shows a typing indicator for a moment. Channels do not have it.
    if (chat.type !== 'channel') await call(http, options, 'sendChatAction', { action: 'typing', message_thread_id });
    const warnings = chat.type === 'private' ? [] : await checkMembers(http, options, chat);
    return {
      proved: ['connection', 'login', 'recipient', 'write access'],
      unproved: message_thread_id ? ['topic', 'delivery'] : ['delivery'],
      warnings,
    };
  },
};
