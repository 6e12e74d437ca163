// What `status`, the owner's page and the metrics show. It probes nothing and sends nothing.

import { type CodeUsers, codeUsersOf } from '../config/code-users.ts';
import type { CommandContext } from '../config/context.ts';
import { StoreError, unlessBroken } from '../store/faults.ts';
import type { Incident, IncidentEvent, Problem } from '../store/values.ts';
import type { StoredLocks } from '../unlock/stored-locks.ts';
import type { LockView } from '../unlock/view.ts';
import { formatTime, MINUTE } from '../util/time.ts';
import { BackendHistory } from './backend-history.ts';
import { type BackendStatus, viewBackends } from './backend-status.ts';
import { cardRecord } from './card-records.ts';
import type { DaemonFacts } from './checks/check.ts';
import { databaseError, inspect } from './checks/index.ts';
import { CAUSES, type ErrorFinding, errorsIn, subjectName, warningTexts } from './findings.ts';
import { isFlapping } from './incidents.ts';
import type { PeerResult } from './peer-prober.ts';
import { describeReasons, type KeyState, type KeyVerdict, type ShareInfo } from './verdict.ts';
import { unwatchedAdvice } from './watchers.ts';

export type { BackendStatus };

export interface KeyStatus extends CodeUsers {
  id: string;
  route: string;
  backends: string[];
  state: KeyState;
  /** The state is `ready`. The key may still be locked. */
  ready: boolean;
  /** Why it is not ready. */
  reasons: string[];
  /** It is ready and open: the right password would release it now. */
  releasable: boolean;
  has_rules: boolean;
  frozen: boolean;
  /** Why its file would not give the key. */
  file_error?: string;
  /** Its file has changed without a command, and has not been accepted. */
  file_changed: boolean;
  /** `open` for a key without unlock rules. Left out if the database cannot be read. */
  lock?: LockView;
  expires?: string;
  share?: ShareInfo;
  /** When the holder last tested the present card. A test from the host does not count. */
  last_tested?: string;
  last_released?: string;
}

export interface IncidentStatus extends Problem {
  id: number;
  state: Incident['state'];
  /** It is flapping. */
  chronic: boolean;
  remedy: string;
  opened: string;
  closed?: string;
  timeline: { time: string; event: IncidentEvent; cause?: Problem['cause'] }[];
}

/** Times are RFC 3339. */
export interface Status {
  time: string;
  /** No error is known. */
  ready: boolean;
  /** False if no daemon runs, and this was read from the files and the state folder. */
  running: boolean;
  /** `stale`: the next self-check is overdue, or the daemon is not running. */
  check: { time?: string; passed?: boolean; next?: string; stale: boolean };
  keys: KeyStatus[];
  /** Taken from the key whose check-in is due first. Left out unless a key has a silence rule. */
  owner?: NonNullable<LockView['silence']> & { last_checkin?: string };
  backends: BackendStatus[];
  /** Newest first. */
  incidents: IncidentStatus[];
  warnings: string[];
  /** Left out if the config has no peers, or the daemon has not asked them yet. */
  peers?: PeerResult[];
  /** Advice, if nothing outside watches this host. */
  unwatched?: string;
}

const timeOf = (ms: number | undefined): string | undefined => (ms === undefined ? undefined : formatTime(ms));

function viewIncident(incident: Incident): IncidentStatus {
  const { id, subject, state, cause, error, blocks } = incident;
  return {
    ...{ id, subject, state, cause, error, blocks },
    chronic: isFlapping(incident),
    remedy: CAUSES[cause].remedy,
    opened: formatTime(incident.opened),
    closed: state === 'closed' ? formatTime(incident.since) : undefined,
    timeline: incident.timeline.map(({ at, event, cause }) => ({ time: formatTime(at), event, cause })),
  };
}

interface LockStates {
  views: Map<string, LockView>;
  owner?: Status['owner'];
  /** Why the database cannot be used. */
  error?: string;
}

/** With `dryRun`, the locks are shown as a start of the daemon would leave them, but are not changed. */
function readLocks({ store }: CommandContext, locks: StoredLocks, dryRun: boolean): LockStates {
  try {
    const lookAtAll = (): Map<string, LockView> => new Map(locks.keys().map((key) => [key.id, locks.look(key)]));
    const views = store.db.transaction(lookAtAll, { essential: false, trial: dryRun });
    const silences = [...views.values()].flatMap(({ silence }) => silence ?? []);
    const [first] = silences.sort((a, b) => a.checkin_due.localeCompare(b.checkin_due));
    return { views, owner: first && { ...first, last_checkin: store.audit.lastCheckIn()?.replace(/\.\d+Z$/, 'Z') } };
  } catch (error) {
    if (!(error instanceof StoreError)) throw error;
    return { views: new Map(), error: error.message };
  }
}

/** Only a write shows whether the database takes writes, so this relies on what the last self-check found. */
export function knownDatabaseErrors(context: CommandContext): ErrorFinding[] {
  const incidents = context.store.bestEffort('watch').get('incidents') ?? [];
  return incidents
    .filter(({ subject, state }) => subject === subjectName({ type: 'database' }) && state === 'open')
    .map(({ error }) => databaseError(context, error));
}

function viewKey(
  verdict: KeyVerdict,
  locks: LockStates,
  context: CommandContext,
  releases?: Map<string, number>,
): KeyStatus {
  const { key, state, frozenAt, fileError, drift } = verdict;
  const { id, route, backends } = key;
  const lock: LockView | undefined = key.unlock ? locks.views.get(id) : { state: 'open' };
  return {
    id,
    route,
    backends,
    state,
    ready: state === 'ready',
    reasons: describeReasons(verdict),
    releasable: state === 'ready' && lock?.state === 'open',
    has_rules: key.unlock !== undefined,
    frozen: frozenAt !== undefined,
    file_error: fileError?.text,
    file_changed: drift === 'content',
    lock,
    expires: timeOf(key.expires),
    share: verdict.share,
    last_tested: timeOf(cardRecord(context, key).tested),
    last_released: timeOf(releases?.get(id)),
  };
}

/** Leave out `daemon` if none runs. A broken database is reported in the result, not thrown. */
export function readStatus(context: CommandContext, storedLocks: StoredLocks, daemon?: DaemonFacts): Status {
  const { store, clock } = context;
  const config = context.config();
  const now = clock.wall();
  const running = daemon !== undefined;
  const backends = new BackendHistory(context).all();
  const incidents = store.bestEffort('watch').get('incidents') ?? [];
  const summary = store.bestEffort('watch').get('pulse') ?? {};
  const locks = readLocks(context, storedLocks, !running);
  const databaseErrors = locks.error ? [databaseError(context, locks.error)] : knownDatabaseErrors(context);
  const { findings, verdicts } = inspect(context, { backends, daemon, findings: databaseErrors });

  const releases = unlessBroken(() => store.audit.lastReleases());

  const overdue = (summary.next ?? -Infinity) + 4 * config.notifications.timeout + MINUTE;
  return {
    time: formatTime(now),
    ready: errorsIn(findings).length === 0,
    running,
    check: {
      time: timeOf(summary.at),
      passed: summary.passed,
      next: timeOf(summary.next),
      stale: !running || now > overdue,
    },
    keys: [...verdicts.values()].map((verdict) => ({
      ...viewKey(verdict, locks, context, releases),
      ...codeUsersOf(verdict.key, config),
    })),
    owner: locks.owner,
    backends: viewBackends(context, backends, storedLocks),
    incidents: incidents.map(viewIncident).reverse(),
    warnings: warningTexts(findings),
    peers: daemon?.peers?.length ? daemon.peers : undefined,
    unwatched: unwatchedAdvice(context),
  };
}
