import * as t from '../option-types.ts';
import { backendSection, type OptionsOf } from './common.ts';

export const discord = backendSection({
  url: t.about("The address of a channel's webhook.", t.secret(t.urlWithLogin)),
  thread_id: t.about('A thread of that channel.', t.optional(t.matching(/^\d+$/, 'a number'))),
  username: t.about("A sender's name in place of the webhook's own.", t.optional(t.text)),
});

export type DiscordOptions = OptionsOf<typeof discord>;
