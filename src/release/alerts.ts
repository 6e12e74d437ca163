// The text of the messages about a release.

import type { Key } from '../config/schema.ts';
import type { Message } from '../store/values.ts';
import type { Refusal } from '../util/refusal.ts';
import { formatTime } from '../util/time.ts';

export interface ReleaseDetails {
  /** The id of the release. */
  id: string;
  key: Key;
  /** The client's address. */
  source: string;
  reason?: string;
}

function adviceFor(key: Key): string {
  return `If you did not expect this, replace the secret and run: emergency-access freeze ${key.id}`;
}

/** The alert that every backend of the key must confirm. With `auditHead`, the owner can verify the audit log later. */
export function releaseAlert({ id, key, source, reason }: ReleaseDetails, auditHead: string): Message {
  const text = key.message ?? `The key ${key.id} is being released.`;
  return {
    id,
    title: `Emergency key access: ${key.id}`,
    message: `${text.trimEnd()} ${adviceFor(key)}`,
    facts: { Key: key.id, Source: source, Release: id, Record: auditHead },
    about: { event: 'release', key_id: key.id, source, reference: id },
    reason,
    urgent: true,
  };
}

/** For the owner's backends that did not get the alert. It may be delivered much later than `time`. */
export function releaseReport({ id, key, source, reason }: ReleaseDetails, auditHead: string, time: number): Message {
  return {
    title: `Key released: ${key.id}`,
    message: `The key ${key.id} was released at ${formatTime(time)}. ${adviceFor(key)}`,
    facts: { Key: key.id, Source: source, Release: id, Record: auditHead },
    reason,
    about: { event: 'release', key_id: key.id, source, reference: id },
    urgent: true,
  };
}

/** Follows an alert when the key was refused after all. `requestId` is set if that alert was a request's. */
export function notReleased({ id, key, source }: ReleaseDetails, refusal: Refusal, requestId?: string): Message {
  const outcome = requestId ? 'was not released, and no request is open' : 'was not released';
  const reference = requestId ? { Request: requestId } : { Release: id };
  return {
    title: `Not released: ${key.id}`,
    message: `The key ${key.id} ${outcome}. ${refusal.message}.`,
    facts: { Key: key.id, Source: source, ...reference, Failed: refusal.details.failed_backends?.toString() },
    about: { event: 'not_released', key_id: key.id, source, reference: requestId ?? id },
  };
}

/** Like a drill, it is sent at normal priority. */
export function cardTestAlert({ id, key, source }: ReleaseDetails, auditHead: string): Message {
  return {
    id,
    title: `TEST: card tested: ${key.id}`,
    message: `This is a TEST. Someone with the password is testing the card of ${key.id}. The key is not released or requested. If it was not the holder or you, change the password: emergency-access passwd ${key.id}`,
    facts: { Key: key.id, Source: source, Test: id, Record: auditHead },
    about: { event: 'card_test', key_id: key.id, source, reference: id },
  };
}

export function cardTestFailed({ id, key, source }: ReleaseDetails, refusal: Refusal): Message {
  return {
    title: `TEST failed: ${key.id}`,
    message: `The card test of ${key.id} has failed, and a release would have failed too. ${refusal.message}.`,
    facts: { Key: key.id, Source: source, Test: id, Failed: refusal.details.failed_backends?.toString() },
    about: { event: 'card_test_failed', key_id: key.id, source, reference: id },
  };
}
