import type { MatrixOptions } from '../../config/backends/matrix.ts';
import { sha256 } from '../../util/sha256.ts';
import { SECOND } from '../../util/time.ts';
import type { Alert, Confirmation, Provider } from '../backend.ts';
import { fit } from '../fit.ts';
import { NotConfirmed } from '../transport/not-confirmed.ts';
import { asId, asList, type Reply } from '../transport/reply.ts';
import { MESSAGE, Room, RoomReplaced } from './matrix-room.ts';
import { accepted, Forbidden, failure, Session } from './matrix-session.ts';

/** The id of the room that a reply names. An alias may hold any character, and an id in older rooms too. */
function roomOf(reply: Reply): string {
  const id = accepted(reply).room_id;
  if (typeof id !== 'string' || !id.startsWith('!')) throw failure(reply);
  return id;
}

/** The name under which the id of the joined room is remembered. */
function roomMemoryKey({ url, roomId }: MatrixOptions): string {
  return `room ${url} ${roomId}`;
}

async function post(session: Session, room: string, alert: Alert, allowAlone: boolean): Promise<Confirmation> {
  // Retries share the id, so that none posts twice. It includes the room, since Conduit and its forks ignore that.
  const transaction = `${alert.id}-${sha256(room).slice(0, 16)}`;
  const content = {
    msgtype: 'm.text',
    body: fit(alert, { limit: 8000, withTitle: true }),
    'm.mentions': {},
    'com.beeper.linkpreviews': [],
  };
  // These run in parallel, so that checking the room's members does not slow down a release.
  const [posted, audience] = await Promise.allSettled([
    session.call('PUT', ['rooms', room, 'send', MESSAGE, transaction], content),
    new Room(session, room).checkAudience(allowAlone),
  ]);
  // An upgrade often forbids posting too, and is the better explanation.
  if (audience.status === 'rejected' && audience.reason instanceof RoomReplaced) throw audience.reason;
  if (posted.status === 'rejected') throw posted.reason;
  const receipt = asId(accepted(posted.value).event_id);
  if (!receipt) throw failure(posted.value);
  if (audience.status === 'rejected') throw audience.reason;

  if (!alert.urgent) {
    const { errcode } = (await session.call('GET', ['rooms', room, 'event', receipt])).json;
    const lost = 'the server gave an event id but has no such event. The account may be shadow-banned';
    if (errcode === 'M_NOT_FOUND') throw new NotConfirmed('rejected', lost, 2 * SECOND);
  }
  return { receipt };
}

export const matrix: Provider<MatrixOptions> = {
  async send(options, alert, tools) {
    const { roomId, allow_alone } = options;
    const session = new Session(options, tools);
    const join = async (): Promise<string> => {
      const id = roomOf(await session.call('POST', ['join', roomId], {}));
      tools.memory.set(roomMemoryKey(options), id);
      return id;
    };
    const room = tools.memory.get(roomMemoryKey(options)) ?? (await join());
    try {
      return await post(session, room, alert, allow_alone);
    } catch (error) {
      // The account may have been kicked and invited again.
      if (error instanceof Forbidden) return post(session, await join(), alert, allow_alone);
      if (!(error instanceof RoomReplaced) || roomId === room) throw error;
      // An alias follows its room's upgrade, and the new room may be open to the account.
      return post(session, await join().catch(() => Promise.reject(error)), alert, allow_alone);
    }
  },

  async probe(options, tools) {
    const { roomId, password, allow_alone } = options;
    const session = new Session(options, tools);
    const whoami = await session.call('GET', ['account', 'whoami']);
    const user = asId(accepted(whoami).user_id);
    if (!user) throw failure(whoami);
    let id = roomId.startsWith('!') ? roomId : roomOf(await session.call('GET', ['directory', 'room', roomId]));
    const { joined_rooms } = accepted(await session.call('GET', ['joined_rooms']));
    if (!asList(joined_rooms).includes(id)) id = roomOf(await session.call('POST', ['join', roomId], {}));
    tools.memory.set(roomMemoryKey(options), id);

    const room = new Room(session, id);
    await room.checkAudience(allow_alone);
    await room.checkPowerLevel(user);
    const encrypted = 'the room is encrypted, but alerts are sent unencrypted, and some clients flag or hide them';
    return {
      proved: ['connection', 'login', 'room', 'power level'],
      // A suspended account reads all of this, and cannot post.
      unproved: ['write access', 'delivery', ...(password ? ['password, while the kept login lasts'] : [])],
      warnings: (await room.isEncrypted()) ? [encrypted] : [],
    };
  },
};
