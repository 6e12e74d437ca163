// Everything at a glance, from the config, the key files and the store: no probe, no message, no need of a daemon.

import type { CommandContext } from '../config/context.ts';
import { retired } from '../keys/retired.ts';
import type { AuditEntry, AuditRow } from '../store/audit.ts';
import { StoreError, text } from '../store/database.ts';
import type { BackendRecord, CountKind, Happening, Incident, Problem, Quota } from '../store/values.ts';
import { StoredLocks } from '../unlock/stored-locks.ts';
import type { LockView } from '../unlock/view.ts';
import { messageOf } from '../util/errors.ts';
import { formatTime, MINUTE } from '../util/time.ts';
import { BackendHistory, countsOf, troubleOf } from './backend-history.ts';
import { isChronic } from './incidents.ts';
import { CAUSES, DATABASE, databaseProblem, describeProblem, inspect } from './problems.ts';

export interface KeyStatus {
  id: string;
  route: string;
  backends: string[];
  /** It is neither disabled nor expired, and no fault is known. Its lock may still be shut. */
  ready: boolean;
  /** Why it is not ready. */
  reasons: string[];
  /** It is ready and open: the right password would release it now. */
  releasable: boolean;
  has_rules: boolean;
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
  timeline: { time: string; event: Happening; cause?: Problem['cause'] }[];
}

/** Times are RFC 3339. */
export interface Status {
  time: string;
  /** No fault is known. */
  ready: boolean;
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

function viewBackend(name: string, type: string, entry: BackendRecord | undefined, now: number): BackendStatus {
  const { proof, delivered, quota } = entry ?? {};
  const trouble = troubleOf(entry);
  const tally = (kind: CountKind): BackendStatus[CountKind] => countsOf(entry, kind, now);
  const [probes, messages] = [tally('probes'), tally('messages')];
  const passed = probes.passed + messages.passed;
  const all = passed + probes.failed + messages.failed;
  return {
    name,
    type,
    state: trouble ? 'failing' : proof?.proved.length || delivered ? 'ok' : 'unverified',
    ...trouble,
    last_proof: proof?.proved.length
      ? { time: formatTime(proof.at), proved: proof.proved, unproved: proof.unproved }
      : undefined,
    last_delivery: timeOf(delivered),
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

/** Throws StoreError. */
function readLocks(context: CommandContext): { views: Map<string, LockView>; owner: Status['owner'] } {
  const locks = new StoredLocks(context);
  const { db, audit } = context.store;
  // Takes the write lock, and writes nothing.
  db.transaction(() => audit.highest(), { essential: false });
  const views = new Map(locks.keys().map((key) => [key.id, locks.view(key)]));
  const silences = [...views.values()].flatMap(({ silence }) => silence ?? []);
  const [first] = silences.sort((a, b) => a.checkin_due.localeCompare(b.checkin_due));
  if (!first) return { views, owner: undefined };
  const [last] = db.query<AuditRow>(
    `SELECT ${text('entry')} FROM audit WHERE instr(entry, ?) OR instr(entry, ?) OR instr(entry, ?)
     ORDER BY seq DESC LIMIT 1`,
    ...['checkin', 'paused', 'resumed'].map((event) => `"event":"${event}"`),
  );
  const last_checkin = last && db.parse<AuditEntry>(last.entry).time.replace(/\.\d+Z$/, 'Z');
  return { views, owner: { ...first, last_checkin } };
}

/** Does not throw for a broken database: that is one of the things that it reports. */
export function readStatus(context: CommandContext): Status {
  const config = context.config();
  const now = context.clock.wall();
  const entries = new BackendHistory(context).all();
  const incidents = context.store.bestEffort('watch').get('incidents') ?? [];
  const pulse = context.store.bestEffort('watch').get('pulse') ?? {};
  const { problems, warnings } = inspect(context, entries);
  let locks: ReturnType<typeof readLocks> | undefined;
  try {
    locks = readLocks(context);
    // Only a write shows that the database takes writes, and the self-check makes one.
    problems.push(...incidents.filter(({ subject, state }) => subject === DATABASE && state === 'open'));
  } catch (error) {
    if (!(error instanceof StoreError)) throw error;
    problems.push(databaseProblem(context, messageOf(error)));
  }

  const keys = [...config.keys.values()].map((key): KeyStatus => {
    const { id, route, backends } = key;
    const why = retired(key, now);
    const reasons = why ? [`it ${why}`] : problems.filter(({ blocks }) => blocks.includes(id)).map(describeProblem);
    const ready = reasons.length === 0;
    const lock: LockView | undefined = key.unlock ? locks?.views.get(id) : { state: 'open' };
    const releasable = ready && lock?.state === 'open';
    return {
      id,
      route,
      backends,
      ready,
      reasons,
      releasable,
      has_rules: !!key.unlock,
      lock,
      expires: timeOf(key.expires),
    };
  });
  const overdue = (pulse.next ?? -Infinity) + 4 * config.notifications.timeout + MINUTE;
  return {
    time: formatTime(now),
    ready: problems.length === 0,
    check: { time: timeOf(pulse.at), passed: pulse.passed, next: timeOf(pulse.next), stale: now > overdue },
    keys,
    owner: locks?.owner,
    backends: [...config.backends.values()].map(({ name, type }) => viewBackend(name, type, entries.get(name), now)),
    incidents: incidents.map(viewIncident).reverse(),
    warnings: pulse.heartbeat ? [...warnings, pulse.heartbeat] : warnings,
  };
}
