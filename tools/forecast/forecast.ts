// Says whether a key can still be fetched if its owner dies today and their accounts are closed, and when.
import type { Config } from '../../src/config/load.ts';
import type { Key } from '../../src/config/schema.ts';
import { successorChain } from '../../src/config/successors.ts';
import { offReason } from '../../src/keys/off-reason.ts';
import type { Status } from '../../src/monitor/status.ts';
import { needsRequest } from '../../src/unlock/rules.ts';
import { shellWord } from '../../src/util/text.ts';
import { durationInWords, formatTime } from '../../src/util/time.ts';
import { ownersAccounts } from './accounts.ts';
import { type SimulatedEvent, simulate } from './simulation.ts';

export interface Assumptions {
  /** Milliseconds from the owner's death until their accounts are closed. Default: at once. */
  closesAfter?: number;
  /** Milliseconds until the owner's pause ends. */
  pauseLeft?: number;
  /** The ids of the frozen keys. */
  frozen?: string[];
}

export interface Forecast {
  outlivesOwner: boolean;
  /** Milliseconds until the key can be fetched. */
  availableIn?: number;
  /** Why it never can, each with its remedy. */
  reasons: string[];
  /** What could make the forecast wrong. */
  warnings: string[];
  /** For a holder who asks as soon as that helps. */
  timeline: SimulatedEvent[];
}

/** What the state adds to the config: a pause, and the frozen keys. */
export function assumptionsFrom({ time, owner, keys }: Status): Assumptions {
  const pauseLeft = owner?.paused_until ? Date.parse(owner.paused_until) - Date.parse(time) : undefined;
  return { pauseLeft, frozen: keys.filter(({ frozen }) => frozen).map(({ id }) => id) };
}

export function releaseIn(timeline: SimulatedEvent[]): number | undefined {
  return timeline.find(({ event }) => event === 'released')?.after;
}

export class Forecaster {
  readonly start = Date.now();
  private readonly accounts: Set<string>;
  /** Keys with the same rules and backends share a simulation. */
  private readonly timelines = new Map<string, SimulatedEvent[]>();

  constructor(
    private readonly config: Config,
    private readonly assumptions: Assumptions = {},
  ) {
    this.accounts = ownersAccounts(config);
  }

  forecast(key: Key): Forecast {
    const off = offReason(key, this.start, () => this.assumptions.frozen?.includes(key.id) ?? false);
    const timeline = off ? [] : this.timeline(key, true);
    const availableIn = releaseIn(timeline);
    const outlivesOwner = availableIn !== undefined;
    const reasons = off ? [`It is ${off}, and only the owner can change that.`] : this.obstacles(key, timeline);
    const warnings = outlivesOwner ? this.warnings(key, timeline) : [];
    return { outlivesOwner, availableIn, reasons: outlivesOwner ? [] : reasons, warnings, timeline };
  }

  /** For a key that silence opens, and a request too: what happens if nobody asks. */
  timelineWithoutRequest(key: Key): SimulatedEvent[] | undefined {
    const rules = key.unlock ?? [];
    return rules.some(needsRequest) && !rules.every(needsRequest) ? this.timeline(key, false) : undefined;
  }

  private timeline(key: Key, holderAsks: boolean): SimulatedEvent[] {
    const { config, start, assumptions } = this;
    const approvers = [...key.approvers].map(([name, { backends }]) => [name, backends]);
    const { unlock, backends, holder_backends, open_for, expires } = key;
    const shape = JSON.stringify([unlock, backends, holder_backends, approvers, open_for, expires, holderAsks]);
    const closings = new Map([...this.accounts].map((name) => [name, assumptions.closesAfter ?? 0]));
    const timeline =
      this.timelines.get(shape) ??
      simulate({ config, key, start, closings, pausedUntil: assumptions.pauseLeft, holderAsks });
    this.timelines.set(shape, timeline);
    return timeline;
  }

  /** The backend is one of the owner's accounts, and so is every successor that it has. */
  private endsWithOwner(name: string): boolean {
    return [name, ...successorChain(name, this.config.backends)].every((one) => this.accounts.has(one));
  }

  private successorRemedy(name: string): string {
    const last = successorChain(name, this.config.backends).at(-1) ?? name;
    return `name a successor that does not depend on your accounts: emergency-access backend set ${shellWord(last)} successor=OTHER`;
  }

  private deadBackends(key: Key): string[] {
    return key.backends
      .filter((name) => this.endsWithOwner(name))
      .map((name) => {
        const isNamed = this.config.owner?.backends.includes(name);
        const why = isNamed ? 'is one of your own backends' : 'sends with the same login as one of your own backends';
        return `Every release needs ${name} to confirm, and ${name} ${why}. Give the key backends that outlive you, or ${this.successorRemedy(name)}`;
      });
  }

  private undeliverableWarning({ unlock = [] }: Key): string[] {
    const [first, ...others] = this.config.owner?.backends ?? [];
    if (!first || !unlock.some((rule) => rule.silence)) return [];
    if (![first, ...others].every((name) => this.endsWithOwner(name))) return [];
    return [
      `The grace after a silence starts only when one of your backends confirms the warning, and none of them outlives you. Add a rule with only a wait, or ${this.successorRemedy(first)}`,
    ];
  }

  private obstacles(key: Key, timeline: SimulatedEvent[]): string[] {
    const needsSilence = key.unlock?.every((rule) => rule.silence);
    const found = [...this.deadBackends(key), ...(needsSilence ? this.undeliverableWarning(key) : [])];
    if (key.unlock?.length === 0) found.push('Only your grant opens it. Add a rule with a wait or a silence.');
    if (found.length > 0) return found;
    if (key.expires !== undefined && timeline.at(-1)?.event === 'expired') {
      return [`It expires at ${formatTime(key.expires)}, before it opens. Set a later date, or remove expires.`];
    }
    return ['The conditions of its rules are never met at the same time. Give it a longer open_for or within.'];
  }

  private warnings(key: Key, timeline: SimulatedEvent[]): string[] {
    const warnings = this.deadBackends(key).map(
      (reason) => `It can be fetched only until your accounts are closed. ${reason}`,
    );
    const withoutRequest = this.timelineWithoutRequest(key);
    if (withoutRequest && releaseIn(withoutRequest) === undefined) {
      warnings.push(...this.undeliverableWarning(key).map((reason) => `It opens only if its holder asks. ${reason}`));
    }
    const dependsOnCheckIns = key.unlock?.some((rule) => rule.silence) || timeline.some(({ successor }) => successor);
    return dependsOnCheckIns ? [...warnings, ...this.tokenWarnings()] : warnings;
  }

  private tokenWarnings(): string[] {
    const { checkin_tokens, confirm_every } = this.config.owner ?? {};
    if (!checkin_tokens?.size) return [];
    const cause = `A script with a check-in token (${[...checkin_tokens.keys()].join(', ')}) may go on checking in after you`;
    if (confirm_every) return [`${cause}. That would delay these dates by up to ${durationInWords(confirm_every)}.`];
    return [`${cause}, and then your silence never begins. Limit that with owner.confirm_every, such as 1y.`];
  }
}
