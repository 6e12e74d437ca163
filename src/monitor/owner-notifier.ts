// Gets a message of the monitor to the owner, through whichever backend works.
import type { CommandContext } from '../config/context.ts';
import { type Allowance, Budget } from '../notify/budget.ts';
import { keysHeldAt } from '../notify/holder-version.ts';
import type { Notifier } from '../notify/notifier.ts';
import type { Message } from '../store/values.ts';
import { DAY } from '../util/time.ts';
import { type BackendHistory, failureOf } from './backend-history.ts';
import type { BackendProber } from './backend-prober.ts';
import { hasPassed } from './incidents.ts';

/** The limit on all of the monitor's messages together. A message over the limit waits for a later check. */
export const MONITOR_MESSAGES: Allowance = { hour: 12, day: 24 };
/** The limit on tries through backends that are failing or low on quota, when no other is left. */
export const LAST_RESORTS: Allowance = { hour: 1, day: 4 };
/** A holder is told of problems no more often than this. */
export const HOLDER_INTERVAL = 7 * DAY;
const MAX_LAST_RESORT_GROUPS = 4;

export interface Recipients {
  /** Tries the owner's backends before the health backends. */
  ownerFirst?: boolean;
  /** The backends that got the alarm which this message ends. They get the all-clear too. */
  alarmed?: string[];
  /** The message is nothing but that all-clear, so the health backends need not get it if they missed the alarm. */
  onlyAlarmed?: boolean;
}

export class OwnerNotifier {
  private readonly budget: Budget;
  private readonly lastResorts: Budget;

  constructor(
    private readonly context: CommandContext,
    private readonly notifier: Notifier,
    private readonly history: BackendHistory,
    private readonly prober: BackendProber,
  ) {
    this.budget = new Budget(context, 'incidents', MONITOR_MESSAGES);
    this.lastResorts = new Budget(context, 'last resorts', LAST_RESORTS);
  }

  /** Tries one group of backends after another, until one confirms or `stop` aborts. Returns those that confirmed. */
  async send(message: Message, recipients: Recipients, stop: AbortSignal): Promise<string[]> {
    await this.notifier.whenIdle();
    const isHolders = (name: string): boolean => keysHeldAt(name, this.context.config()).length > 0;
    const all = this.groups(recipients);
    const groups = all.map((names) => names.filter((name) => !isHolders(name))).filter((names) => names.length > 0);
    if (message.about?.event === 'problem' && !stop.aborted) {
      // A holder is among the health backends only as a successor.
      const candidates = groups.flat().some((name) => this.works(name))
        ? this.context.config().notifications.health_backends
        : all.flat();
      await this.askHolderForHelp(candidates.filter(isHolders), message);
    }
    for (const names of this.usableGroups(groups)) {
      if (stop.aborted) break;
      const confirmed = (await this.notifier.send(names, message)).filter(({ ok }) => ok);
      if (confirmed.length > 0) return confirmed.map(({ backend }) => backend);
    }
    return [];
  }

  /** A holder is told only that the server needs attention, at most weekly. The message stays due for the owner. */
  private async askHolderForHelp(backends: string[], message: Message): Promise<void> {
    const alerted = this.context.store.bestEffort('holder alerted');
    const now = this.context.clock.wall();
    if (backends.some((name) => !hasPassed(HOLDER_INTERVAL, alerted.get(name) ?? 0, now))) return;
    const name = backends.find((backend) => this.works(backend));
    if (name === undefined) return;
    const [delivery] = await this.notifier.send([name], message);
    if (delivery?.ok) alerted.set(name, now);
  }

  private works(name: string): boolean {
    return !failureOf(this.history.all().get(name)) && !this.notifier.quotaIsLow(name);
  }

  /** Best first: the health backends, the owner's, and then one at a time those of keys, holders and approvers. */
  private groups({ ownerFirst, alarmed = [], onlyAlarmed }: Recipients): string[][] {
    const { notifications, owner, keys, backends } = this.context.config();
    const health = notifications.health_backends;
    const owners = owner?.backends.filter((name) => !health.includes(name)) ?? [];
    // A successor hears of faults only once it stands in one of the lists.
    const listed = [...backends.values()].filter(({ standby }) => !standby).map(({ name }) => name);
    const all = new Set([...[...keys.values()].flatMap((key) => key.backends), ...listed]);
    // PagerDuty comes last, since it confirms a routine message without showing it to anyone.
    const rank = (name: string): number => Number(backends.get(name)?.type === 'pagerduty');
    const others = [...all].filter((name) => !health.includes(name) && !owners.includes(name));
    const groups = [health, owners, ...others.sort((a, b) => rank(a) - rank(b)).map((name) => [name])];

    const alarmedInstead = [...owners, ...others].filter((name) => alarmed.includes(name));
    if (alarmedInstead.length > 0) groups.unshift(onlyAlarmed ? alarmedInstead : [...alarmedInstead, ...health]);
    if (ownerFirst) groups.unshift(owner?.backends ?? []);
    return groups;
  }

  /** Leaves out the backends that are not worth a try, and spends from a budget. Empty if that budget is used up. */
  private usableGroups(groups: string[][]): string[][] {
    const working = groups.map((names) => names.filter((name) => this.works(name))).filter((names) => names.length > 0);
    if (working.length > 0) return this.budget.spend('all') ? working : [];

    // A backend whose probe fails may still deliver a message.
    const lastResorts = groups
      .slice(0, MAX_LAST_RESORT_GROUPS)
      .map((names) => names.filter((name) => !this.prober.isRateLimited(name)));
    return lastResorts.flat().length > 0 && this.lastResorts.spend('all') ? lastResorts : [];
  }
}
