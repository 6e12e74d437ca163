// The card test: the steps of a release, with an alert that is marked as a test. It returns no part of the key, and it
// neither opens nor changes a lock.
import type { Key } from '../config/schema.ts';
import { recordCardTest } from '../monitor/card-records.ts';
import { Budget } from '../notify/budget.ts';
import { rateLimited } from '../util/refusal.ts';
import { HOUR } from '../util/time.ts';
import { Attempt, type ReleaseServices, type Requester } from './attempt.ts';

export const TESTS_PER_DAY = 3;

/** A locked key can be tested. One whose request the owner has denied cannot, since its card may be stolen. */
function requireNotDenied(key: Key, { lockManager }: ReleaseServices): void {
  if (lockManager.locks.look(key).state === 'denied') lockManager.requireOpen(key);
}

/** Tests must not use up the messages that a release needs. The count is stored, so a restart does not reset it. */
function countAgainstTestLimit(key: Key, services: ReleaseServices): void {
  const recipients = [...key.backends, ...(services.config().owner?.backends ?? [])];
  if (recipients.some((name) => services.notifier.quotaIsLow(name))) throw rateLimited(HOUR);
  const budget = new Budget(services, 'card tests', { hour: TESTS_PER_DAY, day: TESTS_PER_DAY });
  if (!budget.spend(key.id)) throw rateLimited(budget.wait(key.id));
}

/**
 * Returns the backends that confirmed, or throws the Refusal that a release would get. `counted` is false for a test
 * from the host, which does not show that the holder still has the card.
 */
export async function testCard(
  key: Key,
  requester: Requester,
  services: ReleaseServices,
  counted: boolean,
): Promise<string[]> {
  const attempt = new Attempt(key, requester, services, 'test');
  try {
    attempt.requireActive();
    requireNotDenied(key, services);

    countAgainstTestLimit(key, services);
    attempt.markCounted();
    await attempt.readKey();
    const receipts = await attempt.announceTest();

    services.store.db.transaction(() => {
      const current = attempt.requireActive();
      requireNotDenied(key, services);
      attempt.requireUnchanged(current);
      attempt.record('card_tested', { receipts, counted });
      if (counted) recordCardTest(services, key);
    });
    services.log.info({ key_id: key.id, release_id: attempt.id }, `${requester.source} tested the card of ${key.id}`);
    return key.backends;
  } catch (error) {
    throw attempt.refuse(error);
  }
}
