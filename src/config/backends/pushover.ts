import * as t from '../option-types.ts';
import { apiUrl, backendSection, type OptionsOf, token } from './common.ts';

/** dschep/ntfy has a built-in token, so files that were written for it have none. */
const HOW_TO_REGISTER =
  'Register an application at https://pushover.net/apps/build (it is free), and add its API token.';

const seconds = t.integer(0, 1_000_000);

export const pushover = backendSection({
  user_key: t.about('Your user key, or a group key.', token),
  api_token: t.about('The token of an application from https://pushover.net/apps/build.', token, HOW_TO_REGISTER),
  device: t.about('Names of devices. Default: all.', t.list(t.text, [])),
  priority: t.about('For urgent alerts: -2 to 2. At 2 it repeats.', t.withDefault(t.integer(-2, 2), 0)),
  retry: t.about('At priority 2: seconds between repeats, 30 at least.', t.withDefault(seconds, 30)),
  expire: t.about('At priority 2: how many seconds it repeats for, 10800 at most.', t.withDefault(seconds, 10_800)),
  callback: t.about('At priority 2: a URL that Pushover calls when you acknowledge the alert.', t.optional(t.url)),
  sound: t.about('The name of a sound.', t.optional(t.text)),
  url: t.about('A link below the message.', t.optional(t.matching(/^.{1,512}$/, 'at most 512 characters'))),
  url_title: t.about('The text of that link.', t.optional(t.matching(/^.{1,100}$/, 'at most 100 characters'))),
  html: t.about('Shows <b>, <i> and <u> in the message as styles.', t.withDefault(t.boolean, false)),
  api_url: apiUrl('https://api.pushover.net', t.baseUrlWithLogin),
});

export type PushoverOptions = OptionsOf<typeof pushover>;
