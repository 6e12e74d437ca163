// Decides who is told what when a lock changes. A notice is a message that stays in the outbox until it is confirmed.

import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import type { Lock, Message, Notice } from '../store/values.ts';
import type { LockEvent, LockInput } from './events.ts';
import { closedForHolders, openedForHolders } from './holder-messages.ts';
import * as messages from './messages.ts';

/** "Opened" and "closed" share this topic, so that the later one replaces the earlier if that is still unsent. */
const OPEN_OR_CLOSED = 'door';

/** The name in the outbox of the notice that tells holders that their key has opened or closed. */
export function openedNoticeName(key: Key): string {
  return `${key.id} holders ${OPEN_OR_CLOSED}`;
}

/** The names of the backends that reach this audience. */
export function audienceOf(audience: Notice['audience'], key: Key, config: Config): string[] {
  const owner = config.owner?.backends ?? [];
  const backends = {
    owner,
    approvers: [...key.approvers.values()].flatMap((approver) => approver.backends),
    holders: key.holder_backends,
    alerted: [...key.backends, ...owner],
  };
  return [...new Set(backends[audience])];
}

/** The notices that an event causes. `before` and `lock` are the lock before and after the step that raised it. */
export function noticesFor(
  event: LockEvent,
  key: Key,
  { before, lock }: { before: Lock; lock: Lock },
  config: Config,
): Notice[] {
  const { request } = lock;
  const since = lock.silence?.since;
  const notice = (audience: Notice['audience'], topic: string, message: Message, more?: Partial<Notice>): Notice => ({
    key_id: key.id,
    topic,
    audience,
    draft: message.translated ? message : { ...message, facts: { Key: key.id, ...message.facts } },
    told: [],
    ...more,
  });

  switch (event.event) {
    case 'request_opened': {
      if (!request) return [];
      const alert = messages.requestAlert(key, request, config);
      return [
        // The key's own backends have just confirmed this alert.
        notice('owner', 'request', alert, { request: request.id, told: event.alerted ?? [] }),
        notice('approvers', 'request', messages.approvalRequest(key, request, config), { request: request.id }),
      ];
    }
    case 'wait_added':
      if (!request) return [];
      return [
        notice('owner', 'new wait', messages.waitAdded(key, request, event.left, config), { request: request.id }),
      ];
    case 'opening_scheduled': {
      if (!request) return [];
      const message = messages.openingScheduled(key, request, event.left, config);
      return [notice('owner', 'new wait', message, { request: request.id })];
    }
    case 'wait_halfway':
    case 'wait_ending': {
      if (!request) return [];
      const reminder = messages.waitReminder(key, request, event.left, event.event === 'wait_ending', config);
      return [notice('owner', 'request', reminder, { request: request.id })];
    }
    case 'approved':
      if (!request) return [];
      return [notice('owner', `approval ${event.approver}`, messages.approved(key, request, event.approver, config))];
    case 'denied':
      if (!before.request) return [];
      return [notice('alerted', 'denial', messages.denied(key, before.request, lock, event.approver))];
    case 'checkin_due': {
      const reminder = messages.checkInReminder(key, event.left, config);
      return [notice('owner', 'due', reminder, { since, silence: { stage: 'due', left: event.left } })];
    }
    case 'checkin_overdue': {
      const { warning, left } = event;
      const message = messages.overdueWarning(key, left, config);
      return [notice('owner', `overdue ${warning}`, message, { since, warning, silence: { stage: 'overdue', left } })];
    }
    case 'opened': {
      // A message with a deny link is about one key, so it is not combined with others.
      const silence: Notice['silence'] = lock.opening || request ? undefined : { stage: 'opened' };
      return [
        notice('holders', OPEN_OR_CLOSED, openedForHolders(key, lock, config)),
        notice('owner', OPEN_OR_CLOSED, messages.openedForOwner(key, lock, config), { silence }),
      ];
    }
    case 'request_met':
      return request ? [notice('owner', 'request met', messages.requestMet(key, request, config))] : [];
    case 'closed': {
      const silence: Notice['silence'] = before.opening ? undefined : { stage: 'closed' };
      return [
        notice('holders', OPEN_OR_CLOSED, closedForHolders(key, config)),
        notice('owner', OPEN_OR_CLOSED, messages.closedForOwner(key), { silence }),
      ];
    }
    default:
      return [];
  }
}

/** Once a notice has reached the owner, a grace starts or a paused wait continues. */
export function inputOnceConfirmed({ audience, warning, since, request }: Notice): LockInput | undefined {
  if (audience !== 'owner') return undefined;
  if (warning && since !== undefined) return { type: 'warned', warning, since };
  return request ? { type: 'heard', id: request } : undefined;
}

/** Whether the request, the silence or the warning that the notice is about has ended. */
export function isOutdated({ request, since, warning }: Notice, lock: Lock): boolean {
  if (request !== undefined && (request !== lock.request?.id || lock.opening)) return true;
  if (warning !== undefined && lock.silence?.warnings[warning] === undefined) return true;
  return since !== undefined && since !== lock.silence?.since;
}
