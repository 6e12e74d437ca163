// The steps that release.ts puts in order, and the tidying up after one that fails.
import { randomUUID } from 'node:crypto';
import type { RateLimiter } from '../auth/rate-limiter.ts';
import type { Context } from '../config/context.ts';
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import { openKey } from '../keys/file.ts';
import { currentKey, loginOf } from '../keys/key-identity.ts';
import type { Notifier } from '../notify/notifier.ts';
import { StoreError } from '../store/faults.ts';
import type { Message } from '../store/values.ts';
import type { LockManager } from '../unlock/lock-manager.ts';
import { messageOf } from '../util/errors.ts';
import { INVALID_CREDENTIALS, Refusal, type RefusalCode, rateLimited } from '../util/refusal.ts';

export interface Requester {
  source: string;
  password: string;
  /** The User-Agent, as one short line. */
  client?: string;
  /** The config that the key and the password came from. A reload does not change an attempt's backends. */
  config: Config;
}

export interface ReleaseServices extends Context {
  notifier: Notifier;
  lockManager: LockManager;
  /** Over the last minute. */
  attempts: RateLimiter;
  /** Told when an attempt fails through a fault of the daemon's, so that the self-check looks at once. */
  onFault(key: Key, code: RefusalCode): void;
  /** Told when a key's file has opened with the password of its login. */
  onOpened(key: Key): void;
}

export class Attempt {
  readonly id = randomUUID();
  /** Backends that confirmed an alert of this attempt. */
  private alerted: string[] = [];
  private counted = false;
  /** The id of the request, if the last alert was that of one. */
  private request?: string;

  constructor(
    private readonly key: Key,
    private readonly requester: Requester,
    private readonly services: ReleaseServices,
  ) {}

  /** By the config and the freezes that are in force now. A key that was removed meanwhile is judged as it was. */
  requireActive(): void {
    const { config, clock, lockManager } = this.services;
    const atItsRoute = (): Key | undefined => [...config().keys.values()].find(({ route }) => route === this.key.route);
    const key = currentKey(this.key, config()) ?? atItsRoute() ?? this.key;
    if (loginOf(key) !== loginOf(this.key)) throw INVALID_CREDENTIALS;
    if (key.disabled) throw new Refusal('key_disabled', 'This key is disabled');
    if (clock.wall() >= (key.expires ?? Infinity)) throw new Refusal('key_expired', 'This key has expired');
    if (lockManager.locks.freezeOf(key)) throw new Refusal('key_disabled', 'This key is frozen');
  }

  countAgainstLimit(): void {
    const wait = this.services.attempts.take(this.key.id, this.requester.config.limits.releases_per_minute);
    if (wait > 0) throw rateLimited(wait);
    this.counted = true;
  }

  async readKey(): Promise<Buffer> {
    try {
      const bytes = await openKey(this.key, this.requester.password);
      this.services.onOpened(this.key);
      return bytes;
    } catch (error) {
      this.logFault(messageOf(error));
      throw new Refusal('key_unreadable', 'The key file cannot be read');
    }
  }

  /** Returns the head of the record once the entry is on disk. */
  record(event: string, details?: object): string {
    const { source, client } = this.requester;
    return this.services.store.audit.append({
      event,
      key_id: this.key.id,
      release_id: this.id,
      source,
      client,
      ...details,
    });
  }

  /** The alert of the release itself. `head` is that of the record. */
  releaseAlert(head: string): Message {
    const { id, message = `The key ${id} is being released.` } = this.key;
    const advice = `If you did not expect this, replace the secret and run: emergency-access freeze ${id}`;
    return {
      id: this.id,
      title: `Emergency key access: ${id}`,
      message: `${message.trimEnd()} ${advice}`,
      facts: { Key: id, Source: this.requester.source, Release: this.id, Record: head },
      urgent: true,
    };
  }

  /** Returns each backend's receipt, or throws unless every backend of the key has confirmed. */
  async alertAll(draft: Message): Promise<Record<string, string>> {
    this.request = draft.id === this.id ? undefined : draft.id;
    const deliveries = await this.services.notifier.send(this.key.backends, draft, this.requester.config);
    const confirmed = deliveries.filter((delivery) => delivery.ok);
    this.alerted = confirmed.map(({ backend }) => backend);
    const failed_backends = this.key.backends.filter((backend) => !this.alerted.includes(backend));
    if (confirmed.length > 0 && failed_backends.length === 0) {
      return Object.fromEntries(confirmed.map(({ backend, receipt }) => [backend, receipt]));
    }
    for (const one of deliveries) if (!one.ok) this.logFault(`${one.backend} did not confirm: ${one.error}`);
    throw new Refusal('notification_failed', 'Not every backend confirmed the alert', { failed_backends });
  }

  /** The alert of a request for a locked key. */
  async announce(draft: Message): Promise<void> {
    this.countAgainstLimit();
    await this.alertAll(draft);
  }

  /** Records why it ended, and tells those who were alerted, without waiting for them. */
  refuse(error: unknown): Refusal {
    const refusal = this.asRefusal(error);
    if (this.counted || this.mayRecordUncounted()) this.recordRefusal(refusal);
    // A request that ends in "locked" has gone as its alert said.
    const asAnnounced = this.request !== undefined && refusal.code === 'locked';
    if (!asAnnounced) void this.services.notifier.send(this.alerted, this.followUp(refusal), this.requester.config);
    if (refusal.status === 503) this.services.onFault(this.key, refusal.code);
    return refusal;
  }

  /** Refusals that alerted nobody are recorded up to the limit of releases, so that asking cannot fill the disk. */
  private mayRecordUncounted(): boolean {
    const wait = this.services.attempts.take(
      `${this.key.id} refused`,
      this.requester.config.limits.releases_per_minute,
    );
    return wait === 0;
  }

  private recordRefusal({ code, status, message, details }: Refusal): void {
    const { id } = this.key;
    const fields = { key_id: id, release_id: this.id, code, forward: status < 500 };
    this.services.log[code === 'locked' ? 'info' : 'warn'](
      fields,
      `Refused ${id} to ${this.requester.source}: ${message}`,
    );
    try {
      if (code !== 'audit_failed') this.record('refused', { code, ...details });
    } catch (error) {
      this.logFault(messageOf(error));
    }
  }

  private followUp({ message, details }: Refusal): Message {
    const { id } = this.key;
    const outcome = this.request ? 'was not released, and no request is open' : 'was not released';
    const reference = this.request ? { Request: this.request } : { Release: this.id };
    return {
      title: `Not released: ${id}`,
      message: `The key ${id} ${outcome}. ${message}.`,
      facts: { Key: id, Source: this.requester.source, ...reference, Failed: details.failed_backends?.toString() },
    };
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

  /** Not forwarded: the owner hears of it as an incident. */
  private logFault(message: string): void {
    this.services.log.error({ key_id: this.key.id, release_id: this.id, forward: false }, message);
  }
}
