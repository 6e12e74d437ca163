import * as t from '../option-types.ts';
import { apiUrl, backendSection, type OptionsOf, token } from './common.ts';

export const slack = backendSection({
  token: t.about('A bot token (xoxb-…) with the scope chat:write.', token),
  recipient: t.about('A channel ("#ops"), or the id of a channel or a member.', t.text),
  api_url: apiUrl('https://slack.com/api'),
});

export type SlackOptions = OptionsOf<typeof slack>;

export const slackWebhook = backendSection({
  url: t.about('The address of an incoming webhook.', t.secret(t.urlWithLogin)),
  user: t.about(
    'A channel or member to post to instead of the default one. Only legacy webhooks allow this.',
    t.optional(t.text),
  ),
});

export type SlackWebhookOptions = OptionsOf<typeof slackWebhook>;
