// Stand-ins for chat services, after their API documentation.
import { characters, patched } from './http.ts';

const SLACK_TOKEN = 'xoxb-planted-slack-token';
const slackError = (error) => [200, { ok: false, error }];

export const slack = {
  section: (url) => ({ token: SLACK_TOKEN, recipient: '#ops', api_url: `${url}/api` }),
  state: () => ({ channel: undefined, scopes: 'chat:write,channels:read' }),
  faults: {
    'ok: false': patched({ ok: false, error: 'not_in_channel' }),
    'no timestamp': patched({ ts: undefined }),
  },
  answer({ route, headers, body, keep }, { revoked, channel, scopes }) {
    if (revoked || headers.authorization !== `Bearer ${SLACK_TOKEN}`) return slackError('token_revoked');
    if (route === 'POST /api/auth.test') return [200, { ok: true, user_id: 'U0BOT' }, { 'x-oauth-scopes': scopes }];
    if (route === 'GET /api/conversations.info')
      return channel ? [200, { ok: true, channel }] : slackError('missing_scope');
    if (route !== 'POST /api/chat.postMessage') return;
    if (!body.channel) return slackError('channel_not_found');
    keep(body.text);
    return [200, { ok: true, channel: 'C0123456789', ts: '1700000000.000100' }];
  },
};

const SLACK_HOOK = '/services/T0/B0/PlantedSlackWebhookPath';

export const slack_webhook = {
  section: (url) => ({ url: url + SLACK_HOOK }),
  faults: { 'an archived channel': [410, 'channel_is_archived'], 'a word that starts with ok': [200, 'okay'] },
  answer({ route, body, keep }, { revoked }) {
    if (revoked || route !== `POST ${SLACK_HOOK}`) return [404, 'no_service'];
    if (!body.text) return [400, 'no_text'];
    keep(body.text);
    return [200, 'ok'];
  },
};

const TELEGRAM_TOKEN = '123456:PlantedTelegramToken_0123456789';
const CHAT = -808_008_888;

export const telegram = {
  section: (api_url) => ({ token: TELEGRAM_TOKEN, chat_id: CHAT, api_url }),
  /** `unwritable` is the answer to whatever needs write access. */
  state: () => ({ chat: { type: 'group' }, member: { status: 'member' }, memberCount: 2, unwritable: undefined }),
  faults: { 'ok: false': patched({ ok: false }), 'no message': patched({ result: true }) },
  answer({ route, body, keep }, { revoked, messages, chat, member, memberCount, unwritable }) {
    const error = (error_code, description) => [error_code, { ok: false, error_code, description }];
    const [, token, method] = /^POST \/bot(.*)\/(\w+)$/.exec(route) ?? [];
    if (revoked || token !== TELEGRAM_TOKEN) return error(401, 'Unauthorized');
    if (String(body.chat_id) !== String(CHAT)) return error(400, 'Bad Request: chat not found');
    if (method === 'getChat') return [200, { ok: true, result: { id: CHAT, ...chat } }];
    if (method === 'getChatMemberCount') return [200, { ok: true, result: memberCount }];
    if (method === 'getChatMember')
      return body.user_id === 123_456 ? [200, { ok: true, result: member }] : error(400, 'Bad Request: user not found');
    if (unwritable) return unwritable;
    if (method === 'sendChatAction')
      return chat.type === 'channel' ? error(400, 'Bad Request: not for channels') : [200, { ok: true, result: true }];
    if (method !== 'sendMessage') return;
    const button = body.reply_markup?.inline_keyboard[0][0];
    if (button && !new URL(button.url).hostname.includes('.')) return error(400, 'Bad Request: wrong HTTP URL');
    if (body.text.length > 4096) return error(400, 'Bad Request: message is too long');
    keep(body.text);
    return [200, { ok: true, result: { message_id: messages.length + 1, chat: { id: CHAT }, text: body.text } }];
  },
};

const DISCORD_HOOK = '/api/webhooks/2233/PlantedDiscordWebhookToken';

export const discord = {
  section: (url) => ({ url: url + DISCORD_HOOK }),
  state: () => ({ waitSeconds: undefined }),
  faults: { 'an id without a channel': [200, { id: '1' }] },
  answer({ route, query, body, keep }, { revoked, waitSeconds }) {
    const [version, number = 6] = /\/v(\d+)(?=\/webhooks)/.exec(route) ?? [''];
    if (waitSeconds) return [429, { message: 'Slow down', retry_after: number < 8 ? waitSeconds * 1000 : waitSeconds }];
    if (revoked || !route.replace(version, '').endsWith(` ${DISCORD_HOOK}`))
      return [404, { message: 'Unknown Webhook', code: 10_015 }];
    if (route.startsWith('GET')) return [200, { id: '2233', channel_id: '44', token: 'PlantedDiscordWebhookToken' }];
    if (query.get('thread_id') === '404') return [400, { message: 'Unknown Channel', code: 10_003 }];
    if (characters(body.content) > 2000) return [400, { message: 'Invalid Form Body', code: 50_035 }];
    if (query.get('wait') !== 'true') return [204];
    keep(body.content);
    return [200, { id: '1190000000000000001', channel_id: '44', content: body.content }];
  },
};
