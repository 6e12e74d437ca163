// One attempt to release a key or test its card: the steps that release.ts and card-test.ts call, and the cleanup when
// one of them fails.

import { randomUUID } from 'node:crypto';
import type { RateLimiter } from '../auth/rate-limiter.ts';
import type { Context } from '../config/context.ts';
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import { openKey } from '../keys/file.ts';
import type { Notifier } from '../notify/notifier.ts';
import { isReasonTooLong, MAX_REASON_LENGTH } from '../notify/reason.ts';
import { StoreError } from '../store/faults.ts';
import type { Message } from '../store/values.ts';
import type { LockManager } from '../unlock/lock-manager.ts';
import { messageOf } from '../util/errors.ts';
import { Refusal, type RefusalCode, rateLimited } from '../util/refusal.ts';
import { fileVersion, requireActiveKey } from './active-key.ts';
import {
  cardTestAlert,
  cardTestFailed,
  notReleased,
  type ReleaseDetails,
  releaseAlert,
  releaseReport,
} from './alerts.ts';

export interface Requester {
  source: string;
  password: string;
  /** The User-Agent, as one short line. */
  client?: string;
  /** Why the holder asks, in their own words, as one line. */
  reason?: string;
  /** The config that the key and the password came from. A reload does not change an attempt's backends. */
  config: Config;
}

export interface ReleaseServices extends Context {
  notifier: Notifier;
  lockManager: LockManager;
  /** Counts each key's attempts over the last minute. */
  attempts: RateLimiter;
  /** Called when an attempt fails through a fault on the daemon's side, so that the self-check runs at once. */
  onFault(key: Key, code: RefusalCode): void;
  /** Called when a key's file has been read, and unsealed with the holder's password if it is sealed. */
  onOpened(key: Key): void;
  /** Called when a key that is frozen, disabled or expired has refused its correct password. */
  onBlockedKey(key: Key, source: string, refusal: Refusal): void;
}

const KEY_CHANGED = new Refusal('key_changed', 'This key was replaced just now. Please ask for it again');

function notConfirmedBy(backends: string[]): Refusal {
  return new Refusal('notification_failed', 'Not every backend confirmed the alert', { failed_backends: backends });
}

export class Attempt {
  readonly id = randomUUID();
  /** Backends that confirmed an alert of this attempt. */
  private alerted: string[] = [];
  /** Whether this attempt has been counted against the limit on releases, or on card tests. */
  private counted = false;
  /** The id of the request, if the last alert announced a request and not a release. */
  private announcedRequest?: string;
  /** The `fileVersion` of the key's file when it was read. */
  private versionRead?: string;

  constructor(
    private readonly key: Key,
    private readonly requester: Requester,
    private readonly services: ReleaseServices,
    private readonly purpose: 'release' | 'test' = 'release',
  ) {}

  /** Returns the key as it is configured now. Throws if it has been removed or turned off, or has another login. */
  requireActive(): Key {
    return requireActiveKey(this.key, this.requester.source, this.services, this.services.lockManager.locks);
  }

  /** Throws if the key needs a reason and there is none, or if the reason is too long. */
  checkReason(current: Key): void {
    const { reason } = this.requester;
    if (!reason && current.require_reason) {
      throw new Refusal('reason_required', 'This key needs a reason. Give one in the header X-Reason');
    }
    if (reason && isReasonTooLong(reason)) {
      throw new Refusal('bad_request', `A reason may have at most ${MAX_REASON_LENGTH} characters`);
    }
  }

  /** Throws if the key that was read, or the backends that confirmed, are no longer those of `current`. */
  requireUnchanged(current: Key): void {
    this.requireSameFile(current);
    this.requireSameBackends(current);
  }

  /** Throws if the key has been rotated since `readKey`. */
  private requireSameFile(current: Key): void {
    if (fileVersion(current) !== this.versionRead) throw KEY_CHANGED;
  }

  countAgainstLimit(): void {
    const wait = this.services.attempts.take(this.key.id, this.requester.config.limits.releases_per_minute);
    if (wait > 0) throw rateLimited(wait);
    this.counted = true;
  }

  /** A card test has a limit of its own, which card-test.ts applies. */
  markCounted(): void {
    this.counted = true;
  }

  async readKey(): Promise<Buffer> {
    // If the key was rotated while the request was waiting, its file would look damaged by the old config.
    const { file, sha256, sealed } = this.requireActive();
    if (file !== this.key.file || sha256 !== this.key.sha256 || sealed !== this.key.sealed) throw KEY_CHANGED;
    try {
      this.versionRead = fileVersion(this.key);
      const bytes = await openKey(this.key, this.requester.password);
      this.services.onOpened(this.key);
      return bytes;
    } catch (error) {
      this.logFault(messageOf(error));
      throw new Refusal('key_unreadable', 'The key file cannot be read');
    }
  }

  /** Writes an entry to the audit log, and returns the log's head once the entry is on disk. */
  record(event: string, details?: object): string {
    const { source, client, reason } = this.requester;
    return this.services.store.audit.append({
      event,
      key_id: this.key.id,
      release_id: this.id,
      source,
      client,
      reason,
      ...details,
    });
  }

  /** Writes the release to the audit log, and queues a report for the owner. The key does not wait for its delivery. */
  recordRelease(receipts: Record<string, string>): void {
    const { lockManager, clock } = this.services;
    const auditHead = this.record('released', { receipts });
    lockManager.tellOwner(this.key, 'release', releaseReport(this.details(), auditHead, clock.wall()), this.alerted);
  }

  /** Alerts every backend of the key to the release, and returns their receipts. Throws unless all have confirmed. */
  announceRelease(auditHead: string): Promise<Record<string, string>> {
    this.announcedRequest = undefined;
    return this.alertAll(releaseAlert(this.details(), auditHead));
  }

  /** Logs the start of a card test, and goes on as `announceRelease` does. The owner is told too. */
  announceTest(): Promise<Record<string, string>> {
    const { store, lockManager } = this.services;
    const alert = store.db.transaction(() => {
      const message = cardTestAlert(this.details(), this.record('card_test_started'));
      lockManager.tellOwner(this.key, 'card test', message, this.key.backends);
      return message;
    });
    return this.alertAll(alert);
  }

  /** Alerts every backend of a locked key to a request for it. Throws unless all have confirmed. */
  async announceRequest(alert: Message): Promise<void> {
    this.countAgainstLimit();
    this.announcedRequest = alert.id;
    await this.alertAll(alert);
  }

  /** Throws if the alert went to a successor, and the backend that it had replaced is back in use by now. */
  private requireSameBackends(current: Key): void {
    if (!this.requester.config.handovers) return;
    const missing = current.backends.filter((backend) => !this.alerted.includes(backend));
    if (missing.length > 0) throw notConfirmedBy(missing);
  }

  /** Logs why the attempt failed, and tells the backends that were alerted. It does not wait for them. */
  refuse(error: unknown): Refusal {
    const { notifier, onFault } = this.services;
    const refusal = this.asRefusal(error);
    if (this.counted || this.mayRecordUncounted()) this.recordRefusal(refusal);
    // The alert of a request has already said that the key is locked.
    const alreadyTold = this.announcedRequest !== undefined && refusal.code === 'locked';
    if (!alreadyTold) {
      const followUp =
        this.purpose === 'test'
          ? cardTestFailed(this.details(), refusal)
          : notReleased(this.details(), refusal, this.announcedRequest);
      void notifier.send(this.alerted, followUp, this.requester.config);
      if (this.purpose === 'test' && this.counted) this.reportFailedTest(followUp);
    }
    if (refusal.status === 503) onFault(this.key, refusal.code);
    // Backends that were alerted have just been told, since the key was turned off during the release.
    const isBlocked = refusal.code === 'key_disabled' || refusal.code === 'key_expired';
    if (isBlocked && this.alerted.length === 0) this.services.onBlockedKey(this.key, this.requester.source, refusal);
    return refusal;
  }

  private details(): ReleaseDetails {
    const { source, reason } = this.requester;
    return { id: this.id, key: this.key, source, reason };
  }

  /** Returns each backend's receipt, or throws unless every backend of the key has confirmed. */
  private async alertAll(alert: Message): Promise<Record<string, string>> {
    const deliveries = await this.services.notifier.send(this.key.backends, alert, this.requester.config);
    const confirmed = deliveries.filter((delivery) => delivery.ok);
    this.alerted = confirmed.map(({ backend }) => backend);
    const failed = this.key.backends.filter((backend) => !this.alerted.includes(backend));
    if (confirmed.length > 0 && failed.length === 0) {
      return Object.fromEntries(confirmed.map(({ backend, receipt }) => [backend, receipt]));
    }
    for (const delivery of deliveries) {
      if (!delivery.ok) this.logFault(`${delivery.backend} did not confirm: ${delivery.error}`);
    }
    throw notConfirmedBy(failed);
  }

  /** The test may have failed before its alert, or at the owner's own backend. The owner still learns its source. */
  private reportFailedTest(message: Message): void {
    try {
      this.services.lockManager.tellOwner(this.key, 'card test', message, this.alerted);
    } catch (error) {
      this.logFault(messageOf(error));
    }
  }

  /** Refusals that alerted nobody have a rate limit of their own, so that repeated requests cannot fill the disk. */
  private mayRecordUncounted(): boolean {
    const limit = this.requester.config.limits.releases_per_minute;
    return this.services.attempts.take(`${this.key.id} refused`, limit) === 0;
  }

  private recordRefusal({ code, status, message, details }: Refusal): void {
    const { id } = this.key;
    const test = this.purpose === 'test' || undefined;
    const fields = { key_id: id, release_id: this.id, code, forward: status < 500 };
    this.services.log[code === 'locked' ? 'info' : 'warn'](
      fields,
      `Refused ${test ? `a card test of ${id}` : id} to ${this.requester.source}: ${message}`,
    );
    try {
      if (code !== 'audit_failed') this.record('refused', { code, test, ...details });
    } catch (error) {
      this.logFault(messageOf(error));
    }
  }

  private asRefusal(error: unknown): Refusal {
    if (error instanceof Refusal) return error;
    if (error instanceof StoreError) {
      this.logFault(error.message);
      return new Refusal('audit_failed', 'The release cannot be recorded');
    }
    this.services.log.error({ err: error }, `Unexpected error: ${messageOf(error)}`);
    return new Refusal('internal_error', 'Internal error');
  }

  /** The line is not forwarded to the owner, since the self-check reports the fault. */
  private logFault(message: string): void {
    this.services.log.error({ key_id: this.key.id, release_id: this.id, forward: false }, message);
  }
}
