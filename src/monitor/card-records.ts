// When each key's card was last tested by its holder, and when the next test is due.
import type { CommandContext } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import { loginOf } from '../keys/key-identity.ts';
import type { CardRecord } from '../store/values.ts';
import { sha256 } from '../util/sha256.ts';

type Records = Pick<CommandContext, 'store' | 'clock'>;

/** A record belongs to what is printed on the card. It survives a key's rename, but not a new login or route. */
function cardId(key: Key): string {
  return sha256(`${loginOf(key)} ${key.route.toLowerCase()}`).slice(0, 32);
}

export function cardRecord({ store }: Records, key: Key): CardRecord {
  return store.bestEffort('card').get(cardId(key)) ?? {};
}

export function updateCardRecord(context: Records, key: Key, change: CardRecord): void {
  context.store.bestEffort('card').set(cardId(key), { ...cardRecord(context, key), ...change });
}

export function recordCardTest(context: Records, key: Key): void {
  updateCardRecord(context, key, { tested: context.clock.wall(), asked: undefined, reminded: undefined });
}

/** Undefined without `test_every`, and until a self-check has seen the card. */
export function testDueAt({ test_every }: Key, { tested, firstSeen }: CardRecord): number | undefined {
  const from = tested ?? firstSeen;
  return test_every === undefined || from === undefined ? undefined : from + test_every;
}
