import type { BackendStatus, IncidentStatus, KeyStatus, Status } from '../../monitor/status.ts';
import type { AuditEntry } from '../../store/audit.ts';
import { type Content, type Html, html } from '../../util/html.ts';
import { facts, fromNow, type Page, when } from './layout.ts';
import { lockFacts } from './request.ts';

const DONE = new Map([
  ['checkin', 'You are checked in.'],
  ['pause', 'Check-ins are paused.'],
  ['resume', 'The pause is over, and you are checked in.'],
  ['grant', 'Granted.'],
  ['deny', 'Denied.'],
]);

const LOCKED = { waiting: 'Requested', denied: 'Denied', locked: 'Locked', open: 'Open' };

/** `base` leads from the page to its actions. */
interface View {
  base: string;
  now: number;
}

function button(action: string, label: Content, kind: string, { base }: View): Html {
  return html`<form method="post" action="${base}${action}"><button class="${kind}">${label}</button></form>`;
}

function keyCard({ id, ready, reasons, releasable, lock, has_rules }: KeyStatus, view: View): Html {
  const open = lock?.state === 'open';
  const state = lock?.request && !open ? LOCKED.waiting : LOCKED[lock?.state ?? 'locked'];
  const verdict = releasable
    ? html`<p class="good">Would release now.</p>`
    : ready
      ? html`<p>Would release once it is open.</p>`
      : html`<p class="bad">Would not release: ${reasons.join('; ')}</p>`;
  const act = (type: string, label: string, kind: string): Html =>
    button(`keys/${encodeURIComponent(id)}/${type}`, `${label} ${id}`, kind, view);
  const decide = html`<div class="row">
    ${(open || lock?.request) && act('deny', 'Deny', 'deny')}${!open && act('grant', 'Grant', 'plain')}</div>`;
  return html`<section class="card"><h3>${id}${has_rules && `: ${state}`}</h3>
    ${verdict}${has_rules && lock && [lockFacts(lock, view.now), decide]}</section>`;
}

function checkIns(owner: NonNullable<Status['owner']>, view: View): Html {
  const { stage, checkin_due, last_checkin, paused_until } = owner;
  const late = stage === 'overdue' || stage === 'open';
  const pause = html`<form method="post" action="${view.base}pause"><label for="until">Away until</label>
    <input type="date" id="until" name="until" required><button class="plain">Pause</button></form>`;
  return html`<h2>Check-in</h2><div class="card">
    ${late && html`<p class="bad">Your check-in is overdue. ${stage === 'open' ? 'A key is open.' : 'A key is about to open.'}</p>`}
    ${facts({
      Due: when(checkin_due, view.now),
      Last: last_checkin && when(last_checkin, view.now),
      'Pause ends': paused_until && when(paused_until, view.now),
    })}
    <div class="row">${button('checkin', 'Check in', '', view)}
    ${paused_until ? button('resume', 'End the pause', 'plain', view) : pause}</div></div>`;
}

function incidentCard({ subject, state, chronic, error, remedy, blocks, opened }: IncidentStatus, now: number): Html {
  return html`<section class="card"><h3 class="bad">${subject}: ${state}${chronic && ', chronic'}</h3>
    ${facts({ Fault: error, Remedy: remedy, Blocks: blocks.join(', '), Since: when(opened, now) })}</section>`;
}

function backendLine({ name, type, state, error, last_delivery, quota }: BackendStatus, now: number): Html {
  const more = [
    error,
    last_delivery && `last message ${fromNow(Date.parse(last_delivery) - now)}`,
    quota && `${quota.remaining} of ${quota.limit} messages left`,
  ];
  return html`<li>${name}: <b class="${{ ok: 'good', failing: 'bad', unverified: '' }[state]}">${state}</b>
    <small>(${[type, ...more].filter(Boolean).join('; ')})</small></li>`;
}

function entryLine({ time, event, key_id, source, by, approver, code, client }: AuditEntry, now: number): Html {
  const details = [fromNow(Date.parse(time) - now), code, approver ?? by, source, client].filter(Boolean);
  return html`<li><b>${event.replaceAll('_', ' ')}</b> ${key_id} <small>${details.join(' · ')}</small></li>`;
}

export function ownerPage(status: Status, record: AuditEntry[], at: { path: string; query: { done?: unknown } }): Page {
  const now = Date.parse(status.time);
  const view = { base: at.path.endsWith('/') ? './' : `./${at.path.split('/').at(-1)}/`, now };
  const done = DONE.get(String(at.query.done));
  const asked = status.keys.filter(({ lock }) => lock?.request);
  const others = status.keys.filter(({ lock }) => !lock?.request);
  const incidents = status.incidents.filter(({ state }) => state !== 'closed');
  const checked = status.check.time ? html`Last self-check: ${when(status.check.time, now)}.` : 'No self-check yet.';
  const part = (title: string, items: Html[], wrap?: 'list'): Content =>
    items.length > 0 && html`<h2>${title}</h2>${wrap ? html`<ul>${items}</ul>` : items}`;
  const body = html`
    ${done && html`<p class="card" role="status">${done}</p>`}
    ${part(
      'Requests',
      asked.map((key) => keyCard(key, view)),
    )}
    ${status.owner && checkIns(status.owner, view)}
    ${part(
      'Incidents',
      incidents.map((incident) => incidentCard(incident, now)),
    )}
    ${part(
      'Warnings',
      status.warnings.map((warning) => html`<li>${warning}</li>`),
      'list',
    )}
    ${part(
      'Keys',
      others.map((key) => keyCard(key, view)),
    )}
    ${part(
      'Backends',
      status.backends.map((backend) => backendLine(backend, now)),
      'list',
    )}
    <p><small>${checked} ${incidents.length === 0 && 'No open incident.'}</small></p>
    ${part(
      'Recent record',
      record.map((entry) => entryLine(entry, now)),
      'list',
    )}`;
  return { title: "Owner's page", body };
}
