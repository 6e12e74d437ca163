// A stand-in for a Matrix homeserver with one account and one room, after the client-server specification.
import { setTimeout as sleep } from 'node:timers/promises';

export const MATRIX = {
  room: '!abc:example.org',
  alias: '#ops:example.org',
  user: '@bot:example.org',
  password: 'planted matrix pässword',
  token: 'syt_planted_matrix_token',
};

const error = (status, errcode, more = {}) => [status, { errcode, error: 'Refused', ...more }];

async function logIn({ identifier, password, device_id }, server) {
  server.logins.push(device_id);
  if (server.logins.length > 5) return error(429, 'M_LIMIT_EXCEEDED', { retry_after_ms: 330_000 });
  // A password takes time to check, in which other calls arrive.
  await sleep(50);
  if (server.revoked || ![MATRIX.user, 'bot'].includes(identifier.user) || password !== MATRIX.password)
    return error(403, 'M_FORBIDDEN');
  const access_token = `syt_planted_login_${server.logins.length}`;
  server.tokens.set(device_id, access_token);
  return [200, { access_token, device_id, user_id: MATRIX.user }];
}

export const matrix = {
  section: (url) => ({ url, roomId: MATRIX.room, token: MATRIX.token }),
  state: () => ({
    logins: [],
    tokens: new Map([['given', MATRIX.token]]),
    joined: false,
    shadowBanned: false,
    members: [MATRIX.user, '@owner:example.org'],
    roomState: { 'm.room.power_levels': { users_default: 0, events_default: 0 } },
  }),
  faults: { 'no right to post': error(403, 'M_FORBIDDEN') },
  answer({ route, headers, body, keep }, server) {
    const [, method, path = ''] = /^(\w+) \/_matrix\/client\/v3\/(.*)$/.exec(route) ?? [];
    const parts = path.split('/').map(decodeURIComponent);
    const is = (verb, ...pattern) => verb === method && pattern.every((part, i) => part === parts[i]);
    if (is('POST', 'login')) return logIn(body, server);
    if (server.revoked || ![...server.tokens.values()].includes(headers.authorization?.replace('Bearer ', '')))
      return error(401, 'M_UNKNOWN_TOKEN');

    if (is('GET', 'account', 'whoami')) return [200, { user_id: MATRIX.user }];
    if (is('GET', 'joined_rooms')) return [200, { joined_rooms: server.joined ? [MATRIX.room] : [] }];
    if (is('GET', 'directory', 'room', MATRIX.alias)) return [200, { room_id: MATRIX.room }];
    if (is('POST', 'join', MATRIX.room) || is('POST', 'join', MATRIX.alias)) {
      server.joined = true;
      return [200, { room_id: MATRIX.room }];
    }
    if (parts[0] !== 'rooms') return error(404, 'M_NOT_FOUND');
    if (parts[1] !== MATRIX.room || !server.joined) return error(403, 'M_FORBIDDEN');

    const inRoom = (verb, ...pattern) => is(verb, 'rooms', MATRIX.room, ...pattern);
    if (inRoom('GET', 'joined_members'))
      return [200, { joined: Object.fromEntries(server.members.map((m) => [m, {}])) }];
    if (inRoom('GET', 'state') && server.roomState[parts[3]]) return [200, server.roomState[parts[3]]];
    const stored = (transaction) => server.messages.some((message) => message.route.endsWith(`/${transaction}`));
    if (inRoom('GET', 'event') && stored(parts[3].slice(1))) return [200, { event_id: parts[3] }];
    if (!inRoom('PUT', 'send', 'm.room.message')) return error(404, 'M_NOT_FOUND');
    if (Buffer.byteLength(JSON.stringify(body)) > 65_000) return error(413, 'M_TOO_LARGE');
    if (!server.shadowBanned && !stored(parts[4])) keep(body.body);
    return [200, { event_id: `$${parts[4]}` }];
  },
};
