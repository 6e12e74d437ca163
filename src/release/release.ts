// The one way to a key, from the right password on. Any step that fails ends it with no key.

import type { Key } from '../config/schema.ts';
import { Attempt, type ReleaseServices, type Requester } from './attempt.ts';

export interface Released {
  bytes: Buffer;
  release_id: string;
  notified_backends: string[];
}

/** Throws a Refusal. It runs to its end whether or not the client is still there. */
export async function release(key: Key, requester: Requester, services: ReleaseServices): Promise<Released> {
  const { lockManager, store } = services;
  const attempt = new Attempt(key, requester, services);
  try {
    attempt.requireActive();
    await lockManager.ask(key, requester.source, (request) => attempt.announce(request));
    lockManager.requireOpen(key);

    attempt.countAgainstLimit();
    // Before the alert, so that no siren sounds for a key that cannot be given.
    const bytes = await attempt.readKey();
    const head = attempt.record('requested');
    const receipts = await attempt.alertAll(attempt.releaseAlert(head));

    store.db.transaction(() => {
      // The owner may have frozen, disabled or denied it while the alerts were on their way.
      attempt.requireActive();
      lockManager.requireOpen(key);
      attempt.record('released', { receipts });
    });
    services.log.info({ key_id: key.id, release_id: attempt.id }, `Released ${key.id} to ${requester.source}`);
    return { bytes, release_id: attempt.id, notified_backends: key.backends };
  } catch (error) {
    throw attempt.refuse(error);
  }
}
