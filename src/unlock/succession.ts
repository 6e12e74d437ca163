// When a successor takes the place of a failing backend, as pure functions.
import type { Config } from '../config/load.ts';
import { successorChain } from '../config/successors.ts';
import type { Succession } from '../store/values.ts';

/** `limited`: the provider's allowance is used up, and will renew. A holder can cause that, so it never counts. */
export type BackendCondition = 'working' | 'limited' | 'failing';
export type ConditionOf = (backend: string) => BackendCondition;

/** What the config says of one backend that has a successor. */
export interface SuccessorPolicy {
  backend: string;
  chain: string[];
  /** Milliseconds of running time. */
  after: number;
  /** The owner's backends, without this one. */
  owners: string[];
}

/** `warning` begins half-way to the handover. */
export type SuccessionStage = 'standby' | 'warning' | 'replaced';

export const NO_SUCCESSION: Succession = { counted: 0, confirmed: [], informed: [] };

export function successorPolicies({ backends, owner }: Pick<Config, 'backends' | 'owner'>): SuccessorPolicy[] {
  return [...backends].flatMap(([backend, { successor_after: after }]) => {
    if (after === undefined) return [];
    const owners = (owner?.backends ?? []).filter((name) => name !== backend);
    return { backend, chain: successorChain(backend, backends), after, owners };
  });
}

export function stageOf({ counted, replaced }: Succession, { after }: SuccessorPolicy): SuccessionStage {
  if (replaced) return 'replaced';
  return counted >= after / 2 ? 'warning' : 'standby';
}

/** The backend that has taken its place, if one has. */
export function replacementOf({ replaced, successor }: Succession): string | undefined {
  return replaced ? successor : undefined;
}

function firstWorking({ chain }: SuccessorPolicy, conditionOf: ConditionOf): string | undefined {
  return chain.find((name) => conditionOf(name) === 'working');
}

/** The backend works again, or the owner has shown up. Whoever was told of the fault is still owed the all-clear. */
export function restart({ informed }: Succession): Succession {
  return { ...NO_SUCCESSION, informed };
}

/** Whether time counts towards the handover at this moment. */
function isCounting(state: Succession, policy: SuccessorPolicy, conditionOf: ConditionOf): boolean {
  const successor = firstWorking(policy, conditionOf);
  if (conditionOf(policy.backend) !== 'failing' || successor === undefined) return false;
  if (stageOf(state, policy) === 'standby') return true;
  const ownerIsWarned = policy.owners.some((name) => state.confirmed.includes(name));
  const ownerIsUnreachable = policy.owners.every((name) => conditionOf(name) === 'failing');
  return state.confirmed.includes(successor) && (ownerIsWarned || ownerIsUnreachable);
}

/** The state after a self-check at the running time `run`. */
export function advance(
  before: Succession,
  policy: SuccessorPolicy,
  conditionOf: ConditionOf,
  run: number,
): Succession {
  if (conditionOf(policy.backend) === 'working') return restart(before);
  const { chain, after } = policy;
  const successor = firstWorking(policy, conditionOf);

  if (before.replaced) {
    // A successor that was passed over gets its turn once it works. One that fails is replaced by its own clock.
    const isEarlier = successor !== undefined && chain.indexOf(successor) < chain.indexOf(before.successor ?? '');
    return isEarlier ? { ...before, successor, confirmed: [] } : before;
  }

  // The time between two checks counts only if it counted at both. The clock stops half-way, for the warning.
  const elapsed = isCounting(before, policy, conditionOf) ? run - (before.countingFrom ?? run) : 0;
  const limit = stageOf(before, policy) === 'standby' ? after / 2 : after;
  const counted = Math.min(before.counted + elapsed, limit);
  const isFailing = conditionOf(policy.backend) === 'failing';
  const state = { ...before, counted, countingFrom: undefined, successor: isFailing ? successor : undefined };
  if (counted >= after) return { ...state, replaced: true, confirmed: [] };
  return isCounting(state, policy, conditionOf) ? { ...state, countingFrom: run } : state;
}

/** The working backends that have yet to confirm the message of the present stage. In `standby` that is the all-clear. */
export function owedMessages(state: Succession, policy: SuccessorPolicy, conditionOf: ConditionOf): string[] {
  const involved = state.successor === undefined ? [] : [state.successor, ...policy.owners];
  const audience = stageOf(state, policy) === 'standby' ? state.informed : involved;
  return [...new Set(audience)].filter((name) => conditionOf(name) === 'working' && !state.confirmed.includes(name));
}

/** The state after `backend` has confirmed the message of `stage`, which may have ended while it was being sent. */
export function confirm(
  state: Succession,
  policy: SuccessorPolicy,
  stage: SuccessionStage,
  backend: string,
): Succession {
  const others = state.informed.filter((name) => name !== backend);
  if (stage === 'standby') return { ...state, informed: others };
  const confirmed = stage === stageOf(state, policy) ? [...state.confirmed, backend] : state.confirmed;
  return { ...state, confirmed, informed: [...others, backend] };
}
