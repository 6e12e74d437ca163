// Whether a message in a Matrix room reaches anybody, and whether the account may write one.

import { NotConfirmed, ReplyTooLarge } from '../transport/not-confirmed.ts';
import { asList, asObject, type Json } from '../transport/reply.ts';
import { accepted, failure, type Session } from './matrix-session.ts';

export const MESSAGE = 'm.room.message';

export class Room {
  constructor(
    private readonly session: Session,
    readonly id: string,
  ) {}

  /** Throws if the room was replaced or has no other member. Posting would still succeed in both cases. */
  async checkAudience(allowAlone: boolean): Promise<void> {
    const [tombstone, hasReaders] = await Promise.all([
      this.state('m.room.tombstone'),
      allowAlone || this.hasOtherMembers(),
    ]);
    if (tombstone.replacement_room) throw new RoomReplaced(tombstone.replacement_room);
    if (hasReaders) return;
    const remedy = 'Have its reader join the room, or accept that with allow_alone: true';
    throw new NotConfirmed('rejected', `the account is alone in the room, so nobody gets its messages. ${remedy}`);
  }

  async checkPowerLevel(user: string): Promise<void> {
    const levels = await this.state('m.room.power_levels');
    const has = Number(asObject(levels.users)[user] ?? levels.users_default ?? 0);
    const needs = Number(asObject(levels.events)[MESSAGE] ?? levels.events_default ?? 0);
    if (has < needs && !(await this.isCreator(user)))
      throw new NotConfirmed('rejected', `${user} has power level ${has} in the room, and posting needs ${needs}`);
  }

  async isEncrypted(): Promise<boolean> {
    return Boolean((await this.state('m.room.encryption')).algorithm);
  }

  private async state(type: string): Promise<Json> {
    const reply = await this.session.call('GET', ['rooms', this.id, 'state', type, '']);
    return reply.status === 404 && reply.json.errcode === 'M_NOT_FOUND' ? {} : accepted(reply);
  }

  /** An invitation that has not been accepted does not count. */
  private async hasOtherMembers(): Promise<boolean> {
    try {
      const reply = await this.session.call('GET', ['rooms', this.id, 'joined_members']);
      const { joined } = accepted(reply);
      if (!joined) throw failure(reply);
      return Object.keys(asObject(joined)).length > 1;
    } catch (error) {
      if (error instanceof ReplyTooLarge) return true; // Thousands of members.
      throw error;
    }
  }

  /** From room version 12, whose ids have no domain, creators have unlimited power and are not listed with a level. */
  private async isCreator(user: string): Promise<boolean> {
    if (this.id.includes(':')) return false;
    const creation = await this.session.call('GET', ['rooms', this.id, 'event', `$${this.id.slice(1)}`]);
    const { sender, content } = accepted(creation);
    return [sender, ...asList(asObject(content).additional_creators)].includes(user);
  }
}

export class RoomReplaced extends NotConfirmed {
  constructor(successor: unknown) {
    super(
      'rejected',
      `the room has been replaced by an upgrade. Invite the account to ${successor}, and set roomId to it`,
    );
  }
}
