// A stand-in for a Matrix homeserver with one account, after the client-server specification. Its rooms share
// their state and members. As Conduit does, it matches a transaction's id without regard to the room.
import { setTimeout as sleep } from 'node:timers/promises';

export const MATRIX = {
  room: '!abc:example.org',
  otherRoom: '!def:example.org',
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
    /** Awaited before a request about a room is answered. It may return another answer. */
    beforeRoom: undefined,
    members: [MATRIX.user, '@owner:example.org'],
    roomState: { 'm.room.power_levels': { users_default: 0, events_default: 0 } },
  }),
  faults: { 'no right to post': error(403, 'M_FORBIDDEN') },
  async answer({ route, headers, body, keep }, server) {
    const [, method, path = ''] = /^(\w+) \/_matrix\/client\/v3\/(.*)$/.exec(route) ?? [];
    const parts = path.split('/').map(decodeURIComponent);
    const is = (verb, ...pattern) => verb === method && pattern.every((part, i) => part === parts[i]);
    if (is('POST', 'login')) return logIn(body, server);
    if (server.revoked || ![...server.tokens.values()].includes(headers.authorization?.replace('Bearer ', '')))
      return error(401, 'M_UNKNOWN_TOKEN');

    if (is('GET', 'account', 'whoami')) return [200, { user_id: MATRIX.user }];
    if (is('GET', 'joined_rooms')) return [200, { joined_rooms: server.joined ? [MATRIX.room] : [] }];
    if (is('GET', 'directory', 'room', MATRIX.alias)) return [200, { room_id: MATRIX.room }];
    const rooms = [MATRIX.room, MATRIX.otherRoom];
    const room = parts[1] === MATRIX.alias ? MATRIX.room : parts[1];
    if (is('POST', 'join') && rooms.includes(room)) {
      server.joined = true;
      return [200, { room_id: room }];
    }
    if (parts[0] !== 'rooms') return error(404, 'M_NOT_FOUND');
    if (!rooms.includes(room) || !server.joined) return error(403, 'M_FORBIDDEN');
    const other = await server.beforeRoom?.(route);
    if (other) return other;

    const inRoom = (verb, ...pattern) => is(verb, 'rooms', room, ...pattern);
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
