// The part of the self-check that moves failing backends towards their successors, and tells those concerned.

import type { Context } from '../config/context.ts';
import type { Config } from '../config/load.ts';
import type { Notifier } from '../notify/notifier.ts';
import { StoreError } from '../store/faults.ts';
import type { BackendRecord, Succession } from '../store/values.ts';
import type { StoredLocks } from '../unlock/stored-locks.ts';
import {
  advance,
  type BackendCondition,
  type ConditionOf,
  confirm,
  owedMessages,
  restart,
  type SuccessorPolicy,
  stageOf,
  successorPolicies,
} from '../unlock/succession.ts';
import { type BackendHistory, failureOf } from './backend-history.ts';
import { successionMessage } from './successor-messages.ts';

export function backendCondition(record: BackendRecord | undefined): BackendCondition {
  const failure = failureOf(record);
  if (!failure) return 'working';
  return failure.cause === 'quota' && !failure.unpaid ? 'limited' : 'failing';
}

export class SuccessorCheck {
  /** When each backend had last confirmed a real message, as of the previous check. */
  private readonly lastDelivery = new Map<string, number | undefined>();

  constructor(
    private readonly context: Context,
    private readonly notifier: Notifier,
    private readonly history: BackendHistory,
    private readonly locks: StoredLocks,
  ) {}

  /** Call it after the probes. While the database is broken, the clocks stay where they are. */
  async run(): Promise<void> {
    try {
      this.locks.successions.followConfig();
      await Promise.all(successorPolicies(this.writtenConfig()).map((policy) => this.check(policy)));
    } catch (error) {
      if (!(error instanceof StoreError)) throw error;
    }
    // This corrects a change that was announced inside a transaction which then failed.
    this.context.onHandover?.();
  }

  private async check(policy: SuccessorPolicy): Promise<void> {
    if (this.hasPendingMessage(policy.backend)) return;
    const { successions } = this.locks;
    const config = this.writtenConfig();
    const state = this.update(policy);
    const owed = owedMessages(state, policy, this.conditions());
    if (owed.length === 0) return;

    const stage = stageOf(state, policy);
    const about = { state, policy, now: this.context.clock.wall() };
    const sent = owed.map((name) => this.notifier.send([name], successionMessage(name, about, config)));
    const deliveries = (await Promise.all(sent)).flat();
    // After a reload the policy is out of date, and the clock has started again.
    if (this.writtenConfig() !== config) return;
    for (const { backend } of deliveries.filter(({ ok }) => ok)) {
      successions.set(policy.backend, confirm(successions.get(policy.backend), policy, stage, backend));
    }
    this.update(policy);
  }

  private update(policy: SuccessorPolicy): Succession {
    const { successions, running } = this.locks;
    const stored = successions.get(policy.backend);
    const before = this.hasDeliveredSinceLastCheck(policy.backend) ? restart(stored) : stored;
    const next = advance(before, policy, this.conditions(), running.now().run);
    successions.set(policy.backend, next);
    return next;
  }

  /** An SMS that may still fail shows neither that its backend works nor that it does not. */
  private hasPendingMessage(name: string): boolean {
    const pending = this.context.store.bestEffort('pending message').all();
    return [...pending.values()].some(({ backend }) => backend === name);
  }

  /** A confirmed message interrupts a fault, even one that the probe still reports. */
  private hasDeliveredSinceLastCheck(backend: string): boolean {
    const { delivered, unsent } = this.history.all().get(backend) ?? {};
    const isNew = this.lastDelivery.has(backend) && this.lastDelivery.get(backend) !== delivered;
    this.lastDelivery.set(backend, delivered);
    return isNew && !unsent?.undelivered;
  }

  private writtenConfig(): Config {
    const config = this.context.config();
    return config.asWritten ?? config;
  }

  private conditions(): ConditionOf {
    const records = this.history.all();
    return (name) => backendCondition(records.get(name));
  }
}
