import type { SlackOptions, SlackWebhookOptions } from '../../config/backends/slack.ts';
import type { Cause } from '../../store/values.ts';
import type { Alert, Provider } from '../backend.ts';
import { fit } from '../fit.ts';
import { NotConfirmed } from '../transport/not-confirmed.ts';
import { asId, asObject, type Json, type Reply, refusal } from '../transport/reply.ts';

const CAUSES: [RegExp, Cause][] = [
  [/auth|token|account_inactive|scope|no_service|no_team|team_disabled/, 'login'],
  [/rate_?limited|limit_exceeded/, 'quota'],
  [/internal_error|fatal_error|service_unavailable|request_timeout/, 'server'],
  // A webhook gives these with 403.
  [/prohibited|denied|restricted/, 'rejected'],
];

/** Any of them allows posting. All but the first are those of older kinds of token. */
const WRITE_SCOPES = ['chat:write', 'chat:write:bot', 'chat:write:user', 'bot', 'post', 'client'];

function failure(reply: Reply, error: unknown = reply.json.error): NotConfirmed {
  const code = typeof error === 'string' && /^\w+$/.test(error) ? error : '';
  return refusal(reply, {
    said: [code, reply.json.needed && `it needs ${reply.json.needed}`],
    cause: CAUSES.find(([pattern]) => pattern.test(code))?.[1],
  });
}

/** Slack reports most failures as HTTP 200. */
function accepted(reply: Reply): Json {
  if (reply.status !== 200 || reply.json.ok !== true) throw failure(reply);
  return reply.json;
}

function message(alert: Alert, channel: string | undefined): Json {
  const encode = (text: string): string =>
    text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  const text = fit(alert, { limit: 4000, withTitle: true, encode });
  return { channel, text, mrkdwn: false, unfurl_links: false, unfurl_media: false };
}

/** Throws if the token cannot post there, and returns warnings. `scopes` are the token's, where Slack has told them. */
function checkChannel({ is_archived, is_member, is_read_only, num_members }: Json, scopes?: string[]): string[] {
  if (is_archived) throw new NotConfirmed('rejected', 'the channel is archived');
  const warnings: string[] = [];
  if (is_member === false && !scopes?.includes('chat:write.public')) {
    const outside = 'the app is not in the channel. Invite it, or give it the scope chat:write.public';
    if (scopes?.includes('chat:write')) throw new NotConfirmed('rejected', outside);
    warnings.push(outside);
  }
  if (is_read_only) warnings.push('the channel is read-only');
  if (num_members === (is_member ? 1 : 0)) warnings.push('nobody else is in the channel, so nobody gets its messages');
  return warnings;
}

export const slack: Provider<SlackOptions> = {
  async send({ token, recipient, api_url }, alert, { http }) {
    const reply = await http('POST', `${api_url}/chat.postMessage`, {
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json; charset=utf-8' },
      json: message(alert, recipient),
    });
    const receipt = asId(accepted(reply).ts);
    if (!receipt) throw failure(reply);
    return { receipt };
  },

  async probe({ token, recipient, api_url }, { http }) {
    const headers = { authorization: `Bearer ${token}` };
    const test = await http('POST', `${api_url}/auth.test`, { headers });
    accepted(test);
    const scopes = test.headers['x-oauth-scopes']?.toString().split(/\s*,\s*/);
    if (scopes && !scopes.some((scope) => WRITE_SCOPES.includes(scope)))
      throw new NotConfirmed('login', 'the token lacks the scope chat:write. Add it, and install the app again');
    const login = { proved: ['connection', 'login'], unproved: ['recipient', 'write access'] };
    // Only a channel's id can be looked up, and only with a scope that posting does not need.
    if (!/^[CG][A-Z0-9]{8,}$/.test(recipient)) return login;
    const reply = await http('GET', `${api_url}/conversations.info?channel=${recipient}&include_num_members=true`, {
      headers,
    });
    if (reply.json.error === 'missing_scope') return login;
    const warnings = checkChannel(asObject(accepted(reply).channel), scopes);
    return { proved: [...login.proved, 'recipient'], unproved: ['write access'], warnings };
  },
};

export const slackWebhook: Provider<SlackWebhookOptions> = {
  async send({ url, user }, alert, { http }) {
    const reply = await http('POST', url, { json: message(alert, user) });
    if (reply.status !== 200 || reply.text.trim() !== 'ok') throw failure(reply, reply.text.trim());
    return { receipt: 'ok' };
  },

  probe: async () => ({ proved: [], unproved: ['connection', 'login', 'recipient'] }),
};
