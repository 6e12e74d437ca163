// Runs the daemon's own rules for locks and successors from the day on which the owner dies.
// The holder asks as soon as that helps, and the approvers agree.
import type { Config } from '../../src/config/load.ts';
import type { Key } from '../../src/config/schema.ts';
import type { Lock, Moment, Notice, Succession } from '../../src/store/values.ts';
import type { LockEvent, LockInput } from '../../src/unlock/events.ts';
import { applyHandovers, finalRecipients } from '../../src/unlock/handovers.ts';
import { step } from '../../src/unlock/machine.ts';
import { audienceOf, inputOnceConfirmed, isOutdated, noticesFor } from '../../src/unlock/notices.ts';
import { outlook } from '../../src/unlock/outlook.ts';
import * as succession from '../../src/unlock/succession.ts';
import { DAY, SECOND } from '../../src/util/time.ts';

export interface Scenario {
  config: Config;
  key: Key;
  /** The time of the owner's death, in milliseconds since 1970. All other times are milliseconds after it. */
  start: number;
  /** When each of the owner's accounts is closed. */
  closings: Map<string, number>;
  /** When the owner's pause ends. */
  pausedUntil?: number;
  /** Whether the holder asks for a locked key, or waits to be told. */
  holderAsks: boolean;
}

export interface SimulatedEvent {
  after: number;
  event: LockEvent['event'] | 'accounts_closed' | 'successor_warned' | 'successor_started' | 'expired' | 'released';
  /** The backends that were closed, or the one that is being replaced. */
  backends?: string[];
  successor?: string;
  /** The backends that confirm a message about it, and those that cannot be reached. */
  told: string[];
  unreachable: string[];
}

/** What the daemon would have stored. */
interface State {
  time: number;
  lock: Lock;
  successions: Map<string, Succession>;
  outbox: Notice[];
}

const HORIZON = 500 * 365 * DAY;
/** A scenario with more steps is going round in circles. */
const MAX_STEPS = 100;

/** One self-check and one sweep of the lock, at a later time than the state that it starts from. */
class Round {
  readonly events: SimulatedEvent[] = [];
  readonly state: State;
  private readonly now: Moment;
  /** These two have the successors in place. */
  private config: Config;
  private key: Key;

  constructor(
    private readonly scenario: Scenario,
    before: State,
    time: number,
  ) {
    this.state = { time, lock: before.lock, successions: new Map(before.successions), outbox: before.outbox };
    this.now = { run: time, wall: scenario.start + time, outage: 0 };
    this.config = scenario.config;
    this.key = scenario.key;

    const closed = [...scenario.closings].filter(([, at]) => at > before.time && at <= time).map(([name]) => name);
    if (closed.length > 0) this.add({ event: 'accounts_closed', backends: closed });
    if (this.now.wall >= (this.key.expires ?? Infinity)) {
      this.add({ event: 'expired' });
      return;
    }
    this.advanceSuccessors();
    if (this.key.unlock) this.advanceLock();
    const isOpen = !this.key.unlock || this.state.lock.open;
    if (isOpen && this.key.backends.every(this.works)) this.add({ event: 'released' }, this.key.backends);
  }

  private readonly works = (backend: string): boolean =>
    this.state.time < (this.scenario.closings.get(backend) ?? Infinity);

  private add(event: Omit<SimulatedEvent, 'after' | 'told' | 'unreachable'>, audience: string[] = []): void {
    const all = [...new Set(audience)];
    const [told, unreachable] = [all.filter(this.works), all.filter((name) => !this.works(name))];
    this.events.push({ after: this.state.time, ...event, told, unreachable });
  }

  private advanceSuccessors(): void {
    const { successions, time } = this.state;
    const conditionOf: succession.ConditionOf = (name) => (this.works(name) ? 'working' : 'failing');
    const replacedBy = new Map<string, string>();
    for (const policy of succession.successorPolicies(this.scenario.config)) {
      const before = successions.get(policy.backend) ?? succession.NO_SUCCESSION;
      let next = succession.advance(before, policy, conditionOf, time);
      const stage = succession.stageOf(next, policy);
      const owed = succession.owedMessages(next, policy, conditionOf);
      for (const name of owed) next = succession.confirm(next, policy, stage, name);
      successions.set(policy.backend, succession.advance(next, policy, conditionOf, time));

      const { successor, replaced } = next;
      if (replaced && successor !== undefined) replacedBy.set(policy.backend, successor);
      if (owed.length === 0) continue;
      const event = stage === 'replaced' ? 'successor_started' : 'successor_warned';
      this.add({ event, backends: [policy.backend], successor }, owed);
    }
    const onlyThisKey = { ...this.scenario.config, keys: new Map([[this.key.id, this.scenario.key]]) };
    this.config = applyHandovers(onlyThisKey, finalRecipients(replacedBy));
    this.key = this.config.keys.get(this.key.id) ?? this.key;
  }

  private advanceLock(): void {
    this.apply({ type: 'tick' });
    if (this.scenario.holderAsks && !this.state.lock.open) this.ask();
    for (const notice of this.state.outbox) {
      if (isOutdated(notice, this.state.lock)) continue;
      const input = inputOnceConfirmed(notice);
      if (input && audienceOf(notice.audience, this.key, this.config).some(this.works)) this.apply(input);
    }
    this.apply({ type: 'tick' });
  }

  private ask(): void {
    const { key, config, now } = this;
    const prospects = outlook(this.state.lock, this.policy(), now);
    const helps = prospects.some(({ askIn, unwarned }) => askIn !== undefined && askIn <= 0 && !unwarned);
    if (helps && !this.state.lock.request && key.backends.every(this.works)) {
      const unheard = !key.backends.some((name) => config.owner?.backends.includes(name));
      const id = `request at ${now.run}`;
      this.apply({ type: 'ask', id, source: '', token: '' });
      this.apply({ type: 'announced', id, confirmed: true, alerted: key.backends, unheard });
    }
    if (prospects.some(({ lacksApprovals, earliest }) => lacksApprovals && earliest <= 0)) {
      for (const name of key.approvers.keys()) this.apply({ type: 'approve', name });
    }
  }

  private policy(): Key & { pausedUntil?: number } {
    return { ...this.key, pausedUntil: this.scenario.pausedUntil };
  }

  private apply(input: LockInput): void {
    const { key, config, state } = this;
    const before = state.lock;
    const { lock, events } = step(before, input, this.policy(), this.now);
    state.lock = lock;
    for (const event of events) {
      const notices = noticesFor(event, key, { before, lock }, config);
      state.outbox = [...state.outbox, ...notices.filter(inputOnceConfirmed)];
      const audience = notices.flatMap((notice) => [...notice.told, ...audienceOf(notice.audience, key, config)]);
      this.add({ event: event.event }, audience);
    }
  }
}

/** The first round after `state` in which something happens, to the second, found by bisection. */
function nextRound(scenario: Scenario, state: State): Round | undefined {
  let [quiet, eventful] = [state.time, new Round(scenario, state, state.time + HORIZON)];
  if (eventful.events.length === 0) return undefined;
  while (eventful.state.time - quiet > SECOND) {
    const middle = quiet + Math.ceil((eventful.state.time - quiet) / 2 / SECOND) * SECOND;
    const round = new Round(scenario, state, middle);
    if (round.events.length > 0) eventful = round;
    else quiet = middle;
  }
  return eventful;
}

/** The events until the key is released or expires, or until nothing happens any more. */
export function simulate(scenario: Scenario): SimulatedEvent[] {
  const events: SimulatedEvent[] = [];
  let round: Round | undefined = new Round(
    scenario,
    { time: -1, lock: { open: false }, successions: new Map(), outbox: [] },
    0,
  );
  for (let steps = 0; round && steps < MAX_STEPS; steps++) {
    events.push(...round.events);
    if (round.events.some(({ event }) => event === 'released' || event === 'expired')) break;
    round = nextRound(scenario, round.state);
  }
  return events;
}
