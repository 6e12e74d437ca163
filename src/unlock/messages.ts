// The text of the messages about a lock, for the owner and approvers. notices.ts decides who gets them.

import { ownerPageLink, publicLink } from '../config/links.ts';
import type { Config } from '../config/load.ts';
import { DENY_ROUTE } from '../config/relations.ts';
import type { Key } from '../config/schema.ts';
import type { Link, Lock, Message, Notice, UnlockRequest } from '../store/values.ts';
import { formatDuration } from '../util/time.ts';

type RequestDetails = Pick<UnlockRequest, 'id' | 'source' | 'token' | 'reason'>;
type Attachments = Pick<Message, 'facts' | 'reason' | 'link' | 'tag' | 'about'>;

/** A combined message lists at most this many keys. */
const MAX_KEYS_LISTED = 10;

function linkTo(label: string, route: string, config: Config): Link | undefined {
  const url = publicLink(config, route);
  return url ? { label, url } : undefined;
}

/** Every message to the owner about an open request has its details and a way to deny it. */
function withDenyLink(key: Key, { id, source, token, reason }: RequestDetails, config: Config): Attachments {
  const url = publicLink(config, `${DENY_ROUTE}/${token}`);
  return {
    facts: { Key: key.id, Source: source, Request: id, Deny: url ?? `emergency-access deny ${key.id}` },
    reason,
    link: url ? { label: 'Deny', url, post: true } : undefined,
    tag: id,
    about: { event: 'request', key_id: key.id, source, reference: id },
  };
}

function withOwnerPage(config: Config): Attachments {
  return { facts: { 'Owner page': ownerPageLink(config)?.url }, about: { event: 'no_checkin' } };
}

// Requests.

export function requestAlert(key: Key, request: RequestDetails, config: Config): Message {
  const waits = key.unlock?.flatMap((rule) => rule.wait ?? []) ?? [];
  const wait = waits.length > 0 ? `Its wait is ${formatDuration(Math.min(...waits))}.` : 'It is locked.';
  return {
    id: request.id,
    title: `Key requested: ${key.id}`,
    message: `Someone with the password asks for the key ${key.id}. ${wait} Deny it if this is not right.`,
    urgent: true,
    ...withDenyLink(key, request, config),
  };
}

/** The request's alert as approvers get it. It has no deny link. */
export function approvalRequest(key: Key, request: RequestDetails, config: Config): Message {
  const route = `${key.route}/approve`;
  const link = linkTo('Look at the request', route, config);
  return {
    ...requestAlert(key, request, config),
    message: `Someone with the password asks for the key ${key.id}. Make sure who it is before you approve it with your own password.`,
    facts: { Source: request.source, Request: request.id, Approve: link?.url ?? route },
    // An approver needs this very message, even at a backend that a holder reads too.
    about: undefined,
    link,
  };
}

export function waitAdded(key: Key, request: RequestDetails, left: number, config: Config): Message {
  return {
    title: `New wait for the request for ${key.id}`,
    message: `The rules of the key ${key.id} have changed while it has an open request. The new wait ends in ${formatDuration(left)}, unless you deny the request.`,
    urgent: true,
    ...withDenyLink(key, request, config),
  };
}

export function openingScheduled(key: Key, request: RequestDetails, left: number, config: Config): Message {
  return {
    title: `The request for ${key.id} will open it`,
    message: `The rules of the key ${key.id} have changed while it has an open request. It opens in ${formatDuration(left)}, unless you check in or deny the request.`,
    urgent: true,
    ...withDenyLink(key, request, config),
  };
}

export function requestMet(key: Key, request: RequestDetails, config: Config): Message {
  return {
    title: `The request for ${key.id} has succeeded`,
    message: `The key ${key.id} was open because you have not checked in, and now its request has met a rule too. To close the key, check in and deny the request.`,
    ...withDenyLink(key, request, config),
  };
}

export function waitReminder(key: Key, request: RequestDetails, left: number, last: boolean, config: Config): Message {
  return {
    title: `${last ? 'Last warning' : 'Reminder'}: ${key.id} was requested`,
    message: `The wait for the key ${key.id} ends in ${formatDuration(left)}, unless you deny the request.`,
    urgent: last,
    ...withDenyLink(key, request, config),
  };
}

export function approved(key: Key, request: RequestDetails, approver: string, config: Config): Message {
  return {
    title: `Approval for ${key.id}`,
    message: `${approver} approved the request for the key ${key.id}. Deny it if this is not right.`,
    ...withDenyLink(key, request, config),
  };
}

export function denied({ id }: Key, request: RequestDetails, { silence }: Lock, approver?: string): Message {
  const isOverdue = Object.keys(silence?.warnings ?? {}).length > 0;
  const outcome = approver ? `denied: the approver ${approver} rejected it` : 'denied';
  const caveat = isOverdue ? ' The owner has yet to check in, or the key can open again.' : '';
  return {
    title: `Denied: ${id}`,
    message: `The request for the key ${id} was ${outcome}.${caveat} If you do not know who asked, change its password: emergency-access passwd ${id}`,
    facts: { Request: request.id },
    about: { event: 'denied', key_id: id, reference: request.id },
  };
}

// Check-ins.

export function checkInReminder(key: Key, left: number, config: Config): Message {
  return {
    title: 'Time to check in',
    message: `Please check in within ${formatDuration(left)}, or the key ${key.id} will start to open.`,
    ...withOwnerPage(config),
  };
}

export function overdueWarning(key: Key, grace: number, config: Config): Message {
  return {
    title: 'Last warning: check-in overdue',
    message: `You have not checked in. The key ${key.id} can open ${formatDuration(grace)} after this warning, unless you do.`,
    urgent: true,
    ...withOwnerPage(config),
  };
}

/** One message in place of the owner's notices about several keys, all at the same stage of a silence as `first`. */
export function combinedSilenceMessage(first: Notice, notices: Notice[]): Message {
  const ids = [...new Set(notices.map((notice) => notice.key_id))];
  const keys = `${ids.length} ${ids.length === 1 ? 'key' : 'keys'}`;
  const left = formatDuration(Math.min(...notices.map((notice) => notice.silence?.left ?? Infinity)));
  const textByStage = {
    due: { message: `Please check in within ${left}, or ${keys} will start to open.` },
    overdue: {
      message: `You have not checked in. ${keys} can open, the first ${left} after this warning, unless you do.`,
    },
    opened: {
      title: `Key is open: ${keys}`,
      message: `You have not checked in, so ${keys} can now be fetched with their passwords. Check in to close them.`,
    },
    closed: { title: `Key is closed: ${keys}`, message: `${keys} that your silence had opened are locked again.` },
  };
  const listed = ids.slice(0, MAX_KEYS_LISTED).join(', ');
  const more = ids.length > MAX_KEYS_LISTED ? ` and ${ids.length - MAX_KEYS_LISTED} more` : '';
  const facts = { ...first.draft.facts, Key: undefined, Keys: listed + more };
  const about = first.draft.about && { ...first.draft.about, key_id: facts.Keys };
  return { ...first.draft, ...textByStage[first.silence?.stage ?? 'due'], facts, about };
}

// Opening and closing.

export function openedForOwner(key: Key, lock: Lock, config: Config): Message {
  const until = lock.opening ? `for ${formatDuration(lock.opening.lasts)}` : 'until the owner checks in';
  const bySilence = lock.request ? 'check in and deny the request' : 'check in';
  return {
    title: `Key is open: ${key.id}`,
    message: `The key ${key.id} can now be fetched with its password, ${until}. If this is not right, ${lock.opening ? 'deny it' : bySilence}.`,
    ...(lock.request ? withDenyLink(key, lock.request, config) : withOwnerPage(config)),
    about: { event: 'opened', key_id: key.id },
  };
}

export function closedForOwner(key: Key): Message {
  return {
    title: `Key is closed: ${key.id}`,
    message: `The key ${key.id} is locked again.`,
    about: { event: 'closed', key_id: key.id },
  };
}
