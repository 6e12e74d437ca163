import type { BackendStatus, IncidentStatus, KeyStatus, Status } from '../../monitor/status.ts';
import type { AuditEntry } from '../../store/audit.ts';
import type { Activity } from '../../unlock/activity.ts';
import { type Content, type Html, html } from '../../util/html.ts';
import { facts, fromNow, type Page, when } from './layout.ts';
import { actionButton, confirmButton, keyAction, type OwnerView } from './owner-actions.ts';
import { lockFacts, otherHostsNote } from './request.ts';

/** What the page says after each action. */
const DONE = new Map([
  ['checkin', 'You are checked in.'],
  ['pause', 'Check-ins are paused.'],
  ['resume', 'The pause is over, and you are checked in.'],
  ['grant', 'Granted.'],
  ['deny', 'Denied.'],
  ['freeze', 'Frozen. Nothing opens the key until you unfreeze it.'],
  ['unfreeze', 'The freeze is lifted.'],
]);

const NOT_FORWARDED = ['pause', 'deny', 'freeze'];

const STATE_NAMES = { waiting: 'Requested', denied: 'Denied', locked: 'Locked', open: 'Open' };

function keyHistory({ last_tested, last_released }: KeyStatus, now: number): Html {
  const ago = (time: string | undefined): string => (time ? fromNow(Date.parse(time) - now) : 'never');
  return html`<p><small>Card last tested: ${ago(last_tested)}. Last released: ${ago(last_released)}.</small></p>`;
}

function keyCard(key: KeyStatus, view: OwnerView): Html {
  const { id, ready, reasons, releasable, lock, has_rules, frozen } = key;
  const open = lock?.state === 'open';
  const state = lock?.request && !open ? STATE_NAMES.waiting : STATE_NAMES[lock?.state ?? 'locked'];
  const verdict = releasable
    ? html`<p class="good">Would release now.</p>`
    : ready
      ? html`<p>Would release once it is open.</p>`
      : html`<p class="bad">Would not release: ${reasons.join('; ')}</p>`;
  const act = (type: string, label: string, kind: string): Html =>
    actionButton(keyAction(id, type), `${label} ${id}`, kind, view);
  const buttons = [
    has_rules && (open || lock?.request) && act('deny', 'Deny', 'deny'),
    frozen ? confirmButton('unfreeze', `Unfreeze ${id}`, view, id) : act('freeze', 'Freeze', 'plain'),
    has_rules && lock && !open && confirmButton('grant', `Grant ${id}`, view, id),
  ];
  return html`<section class="card"><h3>${id}${frozen ? ': Frozen' : has_rules && `: ${state}`}</h3>
    ${verdict}${has_rules && lock && lockFacts(lock, view.now)}<div class="row">${buttons}</div>
    ${keyHistory(key, view.now)}</section>`;
}

type Silence = NonNullable<Status['owner']>;

/** It is kept short, so that a request below it fits on a phone's first screen. */
function checkInCard({ stage, checkin_due }: Silence, view: OwnerView): Html {
  const late = stage === 'overdue' || stage === 'open';
  const due = late
    ? html`<p class="bad"><b>Your check-in is overdue.</b> ${stage === 'open' ? 'A key is open.' : 'A key is about to open.'}</p>`
    : html`<p>Your next check-in is due ${when(checkin_due, view.now)}.</p>`;
  return html`<div class="card">${due}${actionButton('checkin', 'Check in', '', view)}</div>`;
}

function pauseCard({ last_checkin, paused_until }: Silence, view: OwnerView): Html {
  const pause = html`<form method="post" action="${view.base}pause"><label for="until">Away until</label>
    <input type="date" id="until" name="until" required><button class="plain">Pause</button></form>`;
  const resume = view.needsCode
    ? confirmButton('resume', 'End the pause', view)
    : actionButton('resume', 'End the pause', 'plain', view);
  return html`<div class="card">
    ${facts({ 'Last check-in': last_checkin ? when(last_checkin, view.now) : 'never', 'Pause ends': paused_until && when(paused_until, view.now) })}
    ${paused_until ? resume : pause}</div>`;
}

function incidentCard({ subject, state, chronic, error, remedy, blocks, opened }: IncidentStatus, now: number): Html {
  return html`<section class="card"><h3 class="bad">${subject}: ${state}${chronic && ', flapping'}</h3>
    ${facts({ Error: error, Remedy: remedy, Blocks: blocks.join(', '), Since: when(opened, now) })}</section>`;
}

function backendLine(
  { name, type, state, error, last_delivery, confirm_with, quota }: BackendStatus,
  now: number,
): Html {
  const more = [
    error,
    last_delivery && `last message ${fromNow(Date.parse(last_delivery) - now)}`,
    confirm_with && `no real message confirmed with these settings: run ${confirm_with}`,
    quota && `${quota.remaining} of ${quota.limit} messages left`,
  ];
  return html`<li>${name}: <b class="${{ ok: 'good', failing: 'bad', unverified: '' }[state]}">${state}</b>
    <small>(${[type, ...more].filter(Boolean).join('; ')})</small></li>`;
}

function entryLine({ time, event, key_id, source, by, approver, code, client }: AuditEntry, now: number): Html {
  const details = [fromNow(Date.parse(time) - now), code, approver ?? by, source, client].filter(Boolean);
  return html`<li><b>${event.replaceAll('_', ' ')}</b> ${key_id} <small>${details.join(' · ')}</small></li>`;
}

function releaseLines({ releases, more_releases }: Activity, now: number): Html[] {
  const lines = releases.map(
    ({ key_id, source, time }) => html`<li><b>${key_id}</b>, to ${source}, ${when(time, now)}</li>`,
  );
  return more_releases ? [...lines, html`<li>and ${more_releases} more</li>`] : lines;
}

interface History {
  /** The latest entries of the audit log. */
  entries: AuditEntry[];
  activity: Activity;
}

function section(title: string, items: Html[]): Content {
  return items.length > 0 && html`<h2>${title}</h2>${items}`;
}

function list(title: string, items: Html[]): Content {
  return items.length > 0 && html`<h2>${title}</h2><ul>${items}</ul>`;
}

/** `done` names the action that led here. Whatever needs the owner's attention comes first. */
export function ownerPage(status: Status, history: History, done: unknown, view: OwnerView): Page {
  const { now } = view;
  const result = DONE.get(String(done));
  const asked = status.keys.filter(({ lock }) => lock?.request).map((key) => keyCard(key, view));
  const others = status.keys.filter(({ lock }) => !lock?.request).map((key) => keyCard(key, view));
  const incidents = status.incidents.filter(({ state }) => state !== 'closed').map((one) => incidentCard(one, now));
  const warnings = status.warnings.map((warning) => html`<li>${warning}</li>`);
  const backends = status.backends.map((backend) => backendLine(backend, now));
  const entries = history.entries.map((entry) => entryLine(entry, now));
  const checked = status.check.time ? html`Last self-check: ${when(status.check.time, now)}.` : 'No self-check yet.';
  const stillRunning = done === 'checkin' && asked.length > 0 && ' That does not end a request: see below.';
  const body = html`
    ${result && html`<p class="card" role="status">${result}${stillRunning}</p>`}
    ${NOT_FORWARDED.includes(String(done)) && otherHostsNote(view.otherHosts)}
    ${status.owner && checkInCard(status.owner, view)}
    ${section('Requests', asked)}
    ${list('Released since your last check-in', releaseLines(history.activity, now))}
    ${section('Incidents', incidents)}
    ${list('Warnings', warnings)}
    ${section('Keys', others)}
    ${status.owner && section('Pause', [pauseCard(status.owner, view)])}
    ${list('Backends', backends)}
    <p><small>${checked} ${incidents.length === 0 && 'No open incident.'}</small></p>
    ${list('Audit log', entries)}`;
  return { title: "Owner's page", body };
}
