// A wait or a grace runs once the owner has been told. An SMS can fail after it was confirmed, so this keeps track of
// the messages that told them. If all of those fail, the countdown is paused and the notice is sent again.

import type { CommandContext } from '../config/context.ts';
import type { Notice, OwnerTold } from '../store/values.ts';
import type { LockInput } from './events.ts';
import type { StoredLocks } from './stored-locks.ts';

type Confirmation = OwnerTold['confirmations'][number];

/** The input that undoes the confirmation of a notice. Undefined if the notice starts no countdown. */
function inputOnceUndelivered({ audience, request, warning, since }: Notice): LockInput | undefined {
  if (audience !== 'owner') return undefined;
  if (warning && since !== undefined) return { type: 'unwarned', warning, since };
  return request ? { type: 'unheard', id: request } : undefined;
}

/** Stores that these backends of the owner have confirmed a notice, which was sent as the message `messageId`. */
export function noteOwnerTold({ store }: CommandContext, notice: Notice, messageId: string, backends: string[]): void {
  if (backends.length === 0 || !inputOnceUndelivered(notice)) return;
  const table = store.table('owner told');
  const name = `${notice.key_id} ${notice.warning ?? 'request'}`;
  const stored = table.get(name);
  const isSameSubject = stored?.notice.request === notice.request && stored?.notice.since === notice.since;
  // A warning is repeated only when the earlier one no longer counts.
  const isRepeatedWarning = notice.warning !== undefined && stored?.notice.draft.id !== notice.draft.id;
  const earlier = stored && isSameSubject && !isRepeatedWarning ? stored : { notice, confirmations: [] };
  const added = backends.map((backend) => ({ backend, messageId }));
  table.set(name, { ...earlier, confirmations: [...earlier.confirmations, ...added] });
}

/** Takes back the confirmation of a message that has failed after all. */
export function noteUndelivered({ store, config }: CommandContext, locks: StoredLocks, failed: Confirmation): void {
  const table = store.table('owner told');
  const stands = ({ backend, messageId }: Confirmation): boolean =>
    backend !== failed.backend || messageId !== failed.messageId;
  store.db.transaction(() => {
    forgetFailedAlert(locks, failed);
    for (const [name, { notice, confirmations }] of table.all()) {
      if (confirmations.every(stands)) continue;
      const standing = confirmations.filter(stands);
      table.set(name, { notice, confirmations: standing });
      const key = config().keys.get(notice.key_id);
      const input = inputOnceUndelivered(notice);
      if (standing.length > 0 || !key?.unlock || !input) continue;
      locks.applyAll([[key, input]]);
      sendAgain(locks, notice);
    }
  });
}

/** The owner's notice of a request skips the backends that confirmed its alert, which has the request's id. */
function forgetFailedAlert({ outbox }: StoredLocks, { backend, messageId }: Confirmation): void {
  for (const [name, notice] of outbox.all()) {
    if (notice.audience !== 'owner' || notice.request !== messageId) continue;
    outbox.set(name, { ...notice, told: notice.told.filter((other) => other !== backend) });
  }
}

/** The reason is left out, since it may be what made a spam filter drop the message. A newer notice is kept. */
function sendAgain({ outbox }: StoredLocks, failed: Notice): void {
  const name = `${failed.key_id} ${failed.audience} ${failed.topic}`;
  const notice = outbox.get(name) ?? failed;
  outbox.set(name, { ...notice, draft: { ...notice.draft, reason: undefined }, told: [] });
}
