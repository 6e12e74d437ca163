import * as t from '../option-types.ts';
import { backendSection, type OptionsOf, token } from './common.ts';

export const matrix = backendSection({
  url: t.about("The homeserver's client API, such as https://matrix.example.org.", t.baseUrl),
  roomId: t.about(
    "The room's id (!abc:example.org) or alias (#ops:example.org).",
    t.matching(/^(!\S+|#\S+:\S+)$/, 'a room id such as "!abc:example.org", or an alias such as "#ops:example.org"'),
  ),
  token: t.about('An access token.', t.optional(token)),
  userId: t.about('The account to log in as, in place of a token.', t.optional(t.matching(/^\S+$/, 'one word'))),
  password: t.about("That account's password.", t.optional(t.secret())),
  device_id: t.about(
    'The device to log in as. Default: made from the names of this host and section.',
    t.optional(t.text),
  ),
  allow_alone: t.about('Accepts a room with nobody else in it.', t.withDefault(t.boolean, false)),
});

export type MatrixOptions = OptionsOf<typeof matrix> & { device_id: string };
