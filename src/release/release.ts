// The only way to a key once its password has been accepted. If any step throws, the key is not released.
// card-test.ts runs the same steps, apart from the lock, the reason and the rate limit. Add a new step to both.

import type { Key } from '../config/schema.ts';
import { Attempt, type ReleaseServices, type Requester } from './attempt.ts';

export interface Released {
  bytes: Buffer;
  release_id: string;
  notified_backends: string[];
}

/** Returns the key, or throws a Refusal. It runs to the end even if the client disconnects. */
export async function release(key: Key, requester: Requester, services: ReleaseServices): Promise<Released> {
  const { lockManager, store } = services;
  const attempt = new Attempt(key, requester, services);
  try {
    attempt.checkReason(attempt.requireActive());
    await lockManager.ask(key, requester, (alert) => attempt.announceRequest(alert));
    lockManager.requireOpen(key);

    attempt.countAgainstLimit();
    // Read the key first, so that nobody is alerted to a release that cannot happen.
    const bytes = await attempt.readKey();
    const auditHead = attempt.record('requested');
    const receipts = await attempt.announceRelease(auditHead);

    store.db.transaction(() => {
      // The owner may have frozen, removed, denied or rotated the key while the alerts were being sent.
      const current = attempt.requireActive();
      lockManager.requireOpen(key);
      attempt.requireUnchanged(current);
      attempt.recordRelease(receipts);
    });
    services.log.info({ key_id: key.id, release_id: attempt.id }, `Released ${key.id} to ${requester.source}`);
    return { bytes, release_id: attempt.id, notified_backends: key.backends };
  } catch (error) {
    throw attempt.refuse(error);
  }
}
