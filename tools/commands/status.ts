import type { Command } from 'commander';
import { findConfig } from '../../src/config/paths.ts';
import { CAUSES, describeProblem } from '../../src/monitor/findings.ts';
import type { PeerResult } from '../../src/monitor/peer-prober.ts';
import type { BackendStatus, IncidentStatus, Status } from '../../src/monitor/status.ts';
import { REASON_LABEL } from '../../src/notify/reason.ts';
import { DELAYS, type LockView } from '../../src/unlock/view.ts';
import { oneLine } from '../../src/util/text.ts';
import { formatDuration } from '../../src/util/time.ts';
import { runCommand } from '../client/connect.ts';
import { withForecast } from '../forecast/status.ts';
import { describeShare } from '../setup/share-note.ts';
import { describeCodeUsers } from '../terminal/code-users.ts';
import { type CommonOptions, describe, report } from '../terminal/command.ts';
import { table } from '../terminal/table.ts';
import { unconfirmed } from '../terminal/unconfirmed.ts';

const CLOSED_SHOWN = 3;

function formatLock(lock: LockView | undefined): string {
  if (!lock) return 'unknown';
  const { state, open_until, available_at, delayed, retry_at, request } = lock;
  const until = open_until ?? retry_at;
  return [
    until ? `${state} until ${until}` : state,
    available_at && `opens at ${available_at}`,
    delayed && `paused because ${DELAYS[delayed]}`,
    request && `asked for by ${request.source} at ${request.time}`,
    request?.approvals_needed && `${request.approvals.length} of ${request.approvals_needed} approvals`,
  ]
    .filter(Boolean)
    .join(', ');
}

function formatIncident(incident: IncidentStatus): string[] {
  const { id, state, chronic, blocks, remedy, timeline } = incident;
  const advice = [`  Blocks: ${blocks.join(', ') || 'no key'}`, `  Remedy: ${remedy}`];
  return [
    `Incident ${id}, ${state}${chronic ? ', flapping' : ''}: ${oneLine(describeProblem(incident), 600)}`,
    ...(state === 'open' ? advice : []),
    ...timeline.map(({ time, event, cause }) => `  ${time}  ${event}${cause ? ` (${CAUSES[cause].words})` : ''}`),
  ];
}

function formatSuccessor({ name, successor }: BackendStatus): string | undefined {
  if (successor?.state === 'active') return `${name} has been replaced by its successor ${successor.name}.`;
  if (successor?.state !== 'counting') return undefined;
  return `${name} is failing. Unless it recovers or you check in, its successor ${successor.name} takes over at ${successor.takes_over_at}.`;
}

function formatPeer({ name, state, shares }: PeerResult): string {
  const held = shares.length > 0 ? `, and can release ${shares.map(describeShare).join(', ')}` : '';
  return `Peer ${name} is ${state === 'not_ready' ? 'not ready' : state}${held}.`;
}

function format({
  time,
  ready,
  check,
  keys,
  owner,
  backends,
  incidents,
  warnings,
  peers = [],
  unwatched,
}: Status): string {
  const ago = (then: string | undefined): string =>
    then ? `${formatDuration(Date.parse(time) - Date.parse(then))} ago` : 'never';
  const keyRows = keys.map((key) => [
    key.id,
    key.ready ? 'yes' : 'NO',
    `${key.frozen ? 'FROZEN, else ' : ''}${formatLock(key.lock)}`,
    ago(key.last_tested),
    ago(key.last_released),
    key.backends.join(', '),
  ]);
  const backendRows = backends.map(({ name, type, state, last_proof, last_delivery, success_rate, quota }) => [
    name,
    type,
    state === 'failing' ? 'FAILING' : state,
    last_proof ? `${ago(last_proof.time)}: ${last_proof.proved.join(', ')}` : 'never',
    ago(last_delivery),
    success_rate === undefined ? '-' : `${Math.floor(success_rate * 1000) / 10}%`,
    quota ? `${quota.remaining} of ${quota.limit}` : '-',
  ]);
  const current = incidents.filter(({ state }) => state !== 'closed');
  const closed = incidents.filter(({ state }) => state === 'closed').slice(0, CLOSED_SHOWN);
  const paused = owner?.paused_until ? ` Paused until ${owner.paused_until}.` : '';
  const sections: (string | false | undefined)[][] = [
    [
      `${ready ? 'No error is known' : 'NOT READY'}. Last self-check: ${ago(check.time)}.`,
      check.stale && 'The self-check is overdue: the daemon is probably not running.',
      owner &&
        `Owner: ${owner.stage}. Last check-in: ${ago(owner.last_checkin)}. Next due: ${owner.checkin_due}.${paused}`,
    ],
    [table(['KEY', 'READY', 'LOCK', 'CARD TESTED', 'RELEASED', 'BACKENDS'], keyRows, 'No keys.')],
    keys.map(
      ({ id, lock }) =>
        lock?.request?.reason && `${id} was asked for. ${REASON_LABEL}: ${JSON.stringify(lock.request.reason)}`,
    ),
    keys.map((key) => describeCodeUsers(key.id, key)),
    keys.flatMap(({ id, reasons }) => reasons.map((reason) => `${id} is not ready: ${oneLine(reason, 600)}`)),
    [
      table(
        ['BACKEND', 'TYPE', 'STATE', 'LAST PROOF', 'LAST MESSAGE', 'SUCCESS', 'QUOTA'],
        backendRows,
        'No backends.',
      ),
    ],
    backends.map(formatSuccessor),
    keys.map(({ id, share }) => share && `${id} is ${describeShare(share)}.`),
    peers.map(formatPeer),
    unconfirmed(backends.map((backend) => [backend.name, backend])),
    ...(incidents.length > 0 ? [...current, ...closed].map(formatIncident) : [['No incidents.']]),
    warnings.map((warning) => `Warning: ${oneLine(warning, 600)}`),
    [unwatched],
  ];
  return sections.flatMap((lines) => lines.filter(Boolean).join('\n') || []).join('\n\n');
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Show the state of each key and backend, and any incidents, without probing or sending anything',
    examples: ['status', 'status --json'],
    config: true,
    json: true,
  }).action(async (options: CommonOptions) => {
    const status = withForecast(await runCommand(options, 'status'), findConfig(options.config));
    report(options, status, format(status));
  });
}
