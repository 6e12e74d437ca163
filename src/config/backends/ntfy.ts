import * as t from '../option-types.ts';
import { backendSection, type OptionsOf, token } from './common.ts';

const priority = t.integer(1, 5, { min: 1, low: 2, default: 3, high: 4, max: 5, urgent: 5 });

export const ntfy = backendSection({
  url: t.about(
    'The server, without the topic. Default: https://ntfy.sh. For iPhones, your own server needs upstream-base-url.',
    t.optional(t.baseUrl),
  ),
  host: t.about('Another name for url.', t.optional(t.baseUrl)),
  topic: t.about('The topic that you subscribe to.', t.matching(/^[\w-]{1,64}$/, 'up to 64 letters, digits, - and _')),
  token: t.about('An access token that may write to the topic.', t.optional(token)),
  user: t.about('A user name, in place of a token.', t.optional(t.text)),
  password: t.about("That user's password.", t.optional(t.secret())),
  priority: t.about('For urgent alerts: 1 (min) to 5 (max).', t.withDefault(priority, 3)),
  tags: t.about('Tags or emoji names, such as warning.', t.list(t.text, [])),
  allow_uncached: t.about('Accepts a server that stores no messages. Default: false.', t.optional(t.boolean)),
});

export type NtfyOptions = OptionsOf<typeof ntfy>;
