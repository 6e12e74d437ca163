import * as t from '../option-types.ts';
import { apiUrl, backendSection, type OptionsOf } from './common.ts';

export const telegram = backendSection({
  token: t.about(
    "The bot's token, from @BotFather.",
    t.secret(t.matching(/^\d+:[\w-]+$/, 'a bot token such as 123456:ABC-def, without "bot" before it')),
  ),
  chat_id: t.about(
    'The number of the chat, or "@name" for a public channel.',
    t.matching(/^(-?\d+|@\w+)$/, 'a number such as -1001234567890, or "@name" for a public channel'),
  ),
  message_thread_id: t.about('A topic in a forum group.', t.optional(t.integer(1, Number.MAX_SAFE_INTEGER))),
  api_url: apiUrl('https://api.telegram.org', t.baseUrlWithLogin),
});

export type TelegramOptions = OptionsOf<typeof telegram>;
