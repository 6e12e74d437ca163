// Everything at a glance, from the config, the key files and the store: no probe and no message.

import type { Backend } from '../config/backends-file.ts';
import type { CommandContext } from '../config/context.ts';
import type { Key } from '../config/schema.ts';
import { retired } from '../keys/retired.ts';
import { StoreError } from '../store/faults.ts';
import type { BackendRecord, Incident, IncidentEvent, Problem, Quota } from '../store/values.ts';
import type { StoredLocks } from '../unlock/stored-locks.ts';
import type { LockView } from '../unlock/view.ts';
import { messageOf } from '../util/errors.ts';
import { formatTime, MINUTE } from '../util/time.ts';
import { BackendHistory, confirmationOf, countsOf, troubleOf } from './backend-history.ts';
import { type DaemonFacts, idsOf } from './checks/check.ts';
import { databaseProblem, inspect } from './checks/index.ts';
import { isChronic } from './incidents.ts';
import { CAUSES, DATABASE, describeProblem, type Findings } from './problems.ts';

export interface KeyStatus {
  id: string;
  route: string;
  backends: string[];
  /** It is not disabled, expired or frozen, and no fault is known. Its lock may still be shut. */
  ready: boolean;
  /** Why it is not ready. */
  reasons: string[];
  /** It is ready and open: the right password would release it now. */
  releasable: boolean;
  has_rules: boolean;
  frozen: boolean;
  /** Its file has changed without a command, and has not been accepted. */
  file_changed: boolean;
  /** `open` for a key without unlock rules. Left out where the database cannot be read. */
  lock?: LockView;
  expires?: string;
}

export interface BackendStatus {
  name: string;
  type: string;
  /** `unverified`: no fault is known, but no probe or message has proved anything. */
  state: 'ok' | 'failing' | 'unverified';
  cause?: Problem['cause'];
  error?: string;
  /** The last probe that passed. */
  last_proof?: { time: string; proved: string[]; unproved: string[] };
  /** When it last confirmed a real message. */
  last_delivery?: string;
  /** It has done so with its present settings. */
  confirmed: boolean;
  /** The command that settles it, while it has not. */
  confirm_with?: string;
  /** These three cover 30 days. The rate, from 0 to 1, is over both kinds. */
  probes: { passed: number; failed: number };
  messages: { passed: number; failed: number };
  success_rate?: number;
  quota?: Quota;
}

export interface IncidentStatus extends Problem {
  id: number;
  state: Incident['state'];
  chronic: boolean;
  remedy: string;
  opened: string;
  closed?: string;
  timeline: { time: string; event: IncidentEvent; cause?: Problem['cause'] }[];
}

/** Times are RFC 3339. */
export interface Status {
  time: string;
  /** No fault is known. */
  ready: boolean;
  /** False where it was read from the files and the state folder, as no daemon runs. */
  running: boolean;
  /** `stale`: no self-check is coming, so the daemon is probably not running. */
  check: { time?: string; passed?: boolean; next?: string; stale: boolean };
  keys: KeyStatus[];
  /** Of the key whose check-in is due first. Left out unless a key has a silence rule. */
  owner?: NonNullable<LockView['silence']> & { last_checkin?: string };
  backends: BackendStatus[];
  /** Newest first. */
  incidents: IncidentStatus[];
  warnings: string[];
}

const timeOf = (ms: number | undefined): string | undefined => (ms === undefined ? undefined : formatTime(ms));

function viewBackend(backend: Backend, entry: BackendRecord | undefined, now: number): BackendStatus {
  const { proof, delivered, quota } = entry ?? {};
  const trouble = troubleOf(entry);
  const [probes, messages] = [countsOf(entry, 'probes', now), countsOf(entry, 'messages', now)];
  const passed = probes.passed + messages.passed;
  const all = passed + probes.failed + messages.failed;
  return {
    name: backend.name,
    type: backend.type,
    state: trouble ? 'failing' : proof?.proved.length || delivered ? 'ok' : 'unverified',
    ...trouble,
    last_proof: proof?.proved.length
      ? { time: formatTime(proof.at), proved: proof.proved, unproved: proof.unproved }
      : undefined,
    last_delivery: timeOf(delivered),
    ...confirmationOf(entry, backend),
    probes,
    messages,
    success_rate: all > 0 ? passed / all : undefined,
    quota,
  };
}

function viewIncident(incident: Incident): IncidentStatus {
  const { id, subject, state, cause, error, blocks } = incident;
  return {
    ...{ id, subject, state, cause, error, blocks },
    chronic: isChronic(incident),
    remedy: CAUSES[cause].remedy,
    opened: formatTime(incident.opened),
    closed: state === 'closed' ? formatTime(incident.since) : undefined,
    timeline: incident.timeline.map(({ at, event, cause }) => ({ time: formatTime(at), event, cause })),
  };
}

interface LockStates {
  views: Map<string, LockView>;
  frozen: Set<string>;
  owner: Status['owner'];
}

/** Throws StoreError. */
function readLocks({ config }: CommandContext, locks: StoredLocks): LockStates {
  const views = new Map(locks.keys().map((key) => [key.id, locks.look(key)]));
  const frozen = new Set(idsOf([...config().keys.values()].filter((key) => locks.freezeOf(key))));
  const silences = [...views.values()].flatMap(({ silence }) => silence ?? []);
  const [first] = silences.sort((a, b) => a.checkin_due.localeCompare(b.checkin_due));
  return { views, frozen, owner: first && { ...first } };
}

function viewKey(key: Key, { problems, changed }: Findings, locks: LockStates | undefined, now: number): KeyStatus {
  const { id, route, backends } = key;
  const frozen = locks?.frozen.has(id) ?? false;
  const shut = retired(key, now) ?? (frozen ? 'is frozen' : undefined);
  const reasons = shut ? [`it ${shut}`] : problems.filter(({ blocks }) => blocks.includes(id)).map(describeProblem);
  const ready = reasons.length === 0;
  const lock: LockView | undefined = key.unlock ? locks?.views.get(id) : { state: 'open' };
  return {
    id,
    route,
    backends,
    ready,
    reasons,
    releasable: ready && lock?.state === 'open',
    has_rules: key.unlock !== undefined,
    frozen,
    file_changed: changed.has(id),
    lock,
    expires: timeOf(key.expires),
  };
}

/**
 * Without a `daemon`, the locks are shown as a start would leave them, but not changed.
 * Does not throw for a broken database: that is one thing that it reports.
 */
export function readStatus(context: CommandContext, storedLocks: StoredLocks, daemon?: DaemonFacts): Status {
  const { store, clock } = context;
  const config = context.config();
  const now = clock.wall();
  const running = daemon !== undefined;
  const backends = new BackendHistory(context).all();
  const incidents = store.bestEffort('watch').get('incidents') ?? [];
  const summary = store.bestEffort('watch').get('pulse') ?? {};
  const found = inspect(context, { backends, daemon });
  let locks: LockStates | undefined;
  try {
    locks = store.db.transaction(() => readLocks(context, storedLocks), { essential: false, trial: !running });
    if (locks.owner) locks.owner.last_checkin = store.audit.lastCheckIn()?.replace(/\.\d+Z$/, 'Z');
    // Only a write shows that the database takes writes, and the self-check makes one.
    found.problems.push(...incidents.filter(({ subject, state }) => subject === DATABASE && state === 'open'));
  } catch (error) {
    if (!(error instanceof StoreError)) throw error;
    found.problems.push(databaseProblem(context, messageOf(error)));
  }

  const overdue = (summary.next ?? -Infinity) + 4 * config.notifications.timeout + MINUTE;
  return {
    time: formatTime(now),
    ready: found.problems.length === 0,
    running,
    check: {
      time: timeOf(summary.at),
      passed: summary.passed,
      next: timeOf(summary.next),
      stale: !running || now > overdue,
    },
    keys: [...config.keys.values()].map((key) => viewKey(key, found, locks, now)),
    owner: locks?.owner,
    backends: [...config.backends.values()].map((backend) => viewBackend(backend, backends.get(backend.name), now)),
    incidents: incidents.map(viewIncident).reverse(),
    warnings: summary.heartbeat ? [...found.warnings, summary.heartbeat] : found.warnings,
  };
}
