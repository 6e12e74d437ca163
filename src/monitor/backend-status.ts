// The part of the status that describes the backends.
import type { Backend } from '../config/backends-file.ts';
import type { CommandContext } from '../config/context.ts';
import { unlessBroken } from '../store/faults.ts';
import type { BackendRecord, Problem, Quota } from '../store/values.ts';
import type { StoredLocks } from '../unlock/stored-locks.ts';
import { formatTime } from '../util/time.ts';
import { confirmationOf, countsOf, failureOf } from './backend-history.ts';

export interface BackendStatus {
  name: string;
  type: string;
  /** `unverified`: no error is known, but no probe or message has proved anything. */
  state: 'ok' | 'failing' | 'unverified';
  cause?: Problem['cause'];
  error?: string;
  /** The last probe that passed. */
  last_proof?: { time: string; proved: string[]; unproved: string[] };
  /** When it last confirmed a real message. */
  last_delivery?: string;
  /** It has done so with its present settings. */
  confirmed: boolean;
  /** The command that sends one, until it has. */
  confirm_with?: string;
  /** These three cover 30 days. The rate, from 0 to 1, is over both kinds. */
  probes: { passed: number; failed: number };
  messages: { passed: number; failed: number };
  success_rate?: number;
  quota?: Quota;
  /** Left out unless the backend has a successor. */
  successor?: SuccessorStatus;
}

export interface SuccessorStatus {
  /** The backend that has taken over, or that is next in line. */
  name: string;
  /** `counting`: the backend is failing, and the successor takes over at `takes_over_at` at the earliest. */
  state: 'standby' | 'counting' | 'active';
  takes_over_at?: string;
}

function viewBackend(backend: Backend, record: BackendRecord | undefined, now: number): BackendStatus {
  const { proof, delivered, quota } = record ?? {};
  const failure = failureOf(record);
  const [probes, messages] = [countsOf(record, 'probes', now), countsOf(record, 'messages', now)];
  const passed = probes.passed + messages.passed;
  const all = passed + probes.failed + messages.failed;
  return {
    name: backend.name,
    type: backend.type,
    state: failure ? 'failing' : proof?.proved.length || delivered ? 'ok' : 'unverified',
    ...failure,
    last_proof: proof?.proved.length
      ? { time: formatTime(proof.at), proved: proof.proved, unproved: proof.unproved }
      : undefined,
    last_delivery: delivered === undefined ? undefined : formatTime(delivered),
    ...confirmationOf(record, backend),
    probes,
    messages,
    success_rate: all > 0 ? passed / all : undefined,
    quota,
  };
}

function viewSuccessor(
  { name, successor }: Backend,
  context: CommandContext,
  locks: StoredLocks,
): SuccessorStatus | undefined {
  if (successor === undefined) return undefined;
  const active = context.config().handovers?.get(name);
  if (active) return { name: active, state: 'active' };
  const upcoming = unlessBroken(() => locks.successions.upcoming(name, locks.running.now().run));
  if (!upcoming) return { name: successor, state: 'standby' };
  return {
    name: upcoming.successor,
    state: 'counting',
    takes_over_at: formatTime(context.clock.wall() + upcoming.left),
  };
}

export function viewBackends(
  context: CommandContext,
  records: Map<string, BackendRecord>,
  locks: StoredLocks,
): BackendStatus[] {
  return [...context.config().backends.values()].map((backend) => ({
    ...viewBackend(backend, records.get(backend.name), context.clock.wall()),
    successor: viewSuccessor(backend, context, locks),
  }));
}
