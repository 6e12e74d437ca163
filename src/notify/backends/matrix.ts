import type { MatrixOptions } from '../../config/backends/matrix.ts';
import { SECOND } from '../../util/time.ts';
import type { Provider } from '../backend.ts';
import { fit } from '../fit.ts';
import { NotConfirmed } from '../transport/not-confirmed.ts';
import { asId, asList, asObject, type Json, type Reply } from '../transport/reply.ts';
import { accepted, failure, Session } from './matrix-session.ts';

const MESSAGE = 'm.room.message';

/** The id of the room that a reply names. An alias may hold any character, and an id in older rooms too. */
function roomOf(reply: Reply): string {
  const id = accepted(reply).room_id;
  if (typeof id !== 'string' || !id.startsWith('!')) throw failure(reply);
  return id;
}

/** Checks that the account may post in the room, and returns warnings. */
async function inspect(session: Session, room: string, user: string): Promise<string[]> {
  const state = async (type: string): Promise<Json> => {
    const reply = await session.call('GET', ['rooms', room, 'state', type, '']);
    return reply.status === 404 ? {} : accepted(reply);
  };
  if ((await state('m.room.tombstone')).replacement_room)
    throw new NotConfirmed('rejected', 'the room has been replaced by an upgrade. Set roomId to the new room');

  const levels = await state('m.room.power_levels');
  const has = Number(asObject(levels.users)[user] ?? levels.users_default ?? 0);
  const needs = Number(asObject(levels.events)[MESSAGE] ?? levels.events_default ?? 0);
  if (has < needs && !(await isCreator(session, room, user)))
    throw new NotConfirmed('rejected', `${user} has power level ${has} in the room, and posting needs ${needs}`);

  const warnings: string[] = [];
  if ((await state('m.room.encryption')).algorithm)
    warnings.push('the room is encrypted, but alerts are sent unencrypted, and some clients flag or hide them');
  const { joined } = (await session.call('GET', ['rooms', room, 'joined_members'])).json;
  if (Object.keys(asObject(joined)).length === 1)
    warnings.push(`${user} is alone in the room, and Matrix notifies nobody of their own messages`);
  return warnings;
}

/** From room version 12, whose ids have no domain, creators have unlimited power and are not listed with a level. */
async function isCreator(session: Session, room: string, user: string): Promise<boolean> {
  if (room.includes(':')) return false;
  const { sender, content } = accepted(await session.call('GET', ['rooms', room, 'event', `$${room.slice(1)}`]));
  return [sender, ...asList(asObject(content).additional_creators)].includes(user);
}

export const matrix: Provider<MatrixOptions> = {
  async send(options, alert, tools) {
    const session = new Session(options, tools);
    const note = `room ${options.url} ${options.roomId}`;
    const join = async (): Promise<string> => {
      const id = roomOf(await session.call('POST', ['join', options.roomId], {}));
      tools.memory.set(note, id);
      return id;
    };
    // The alert's id names the transaction, so a second try never posts twice.
    const post = (room: string): Promise<Reply> =>
      session.call('PUT', ['rooms', room, 'send', MESSAGE, alert.id], {
        msgtype: 'm.text',
        body: fit(alert, { limit: 8000, withTitle: true }),
        'm.mentions': {},
        'com.beeper.linkpreviews': [],
      });

    let room = tools.memory.get(note) ?? (await join());
    let reply = await post(room);
    if (reply.status === 403) {
      room = await join();
      reply = await post(room);
    }
    const receipt = asId(accepted(reply).event_id);
    if (!receipt) throw failure(reply);
    if (!alert.urgent) {
      const { errcode } = (await session.call('GET', ['rooms', room, 'event', receipt])).json;
      const lost = 'the server gave an event id but has no such event. The account may be shadow-banned';
      if (errcode === 'M_NOT_FOUND') throw new NotConfirmed('rejected', lost, 2 * SECOND);
    }
    return { receipt };
  },

  async probe(options, tools) {
    const { url, roomId, password } = options;
    const session = new Session(options, tools);
    const whoami = await session.call('GET', ['account', 'whoami']);
    const user = asId(accepted(whoami).user_id);
    if (!user) throw failure(whoami);
    let room = roomId.startsWith('!') ? roomId : roomOf(await session.call('GET', ['directory', 'room', roomId]));
    const { joined_rooms } = accepted(await session.call('GET', ['joined_rooms']));
    if (!asList(joined_rooms).includes(room)) room = roomOf(await session.call('POST', ['join', roomId], {}));
    tools.memory.set(`room ${url} ${roomId}`, room);
    return {
      proved: ['connection', 'login', 'room', 'write access'],
      unproved: password ? ['delivery', 'password, while the kept login lasts'] : ['delivery'],
      warnings: await inspect(session, room, user),
    };
  },
};
