// The pages about an open request, for an approver and for whoever opens a deny link.

import type { Key } from '../../config/schema.ts';
import { REASON_LABEL } from '../../notify/reason.ts';
import { notForwardedWarning } from '../../unlock/other-hosts.ts';
import { DELAYS, type LockView } from '../../unlock/view.ts';
import { type Content, type Html, html } from '../../util/html.ts';
import { facts, type Page, when } from './layout.ts';

export function lockFacts({ request, available_at, delayed, open_until, retry_at }: LockView, now: number): Html {
  const { approvals = [], approvals_needed } = request ?? {};
  const names = approvals.length > 0 && ` (${approvals.join(', ')})`;
  const list = facts({
    Asked: request && when(request.time, now),
    From: request?.source,
    Approvals: approvals_needed && html`${approvals.length} of ${approvals_needed}${names}`,
    Opens: available_at && when(available_at, now),
    Delay: delayed && `The wait is paused while ${DELAYS[delayed]}.`,
    Closes: open_until && when(open_until, now),
    'Denial ends': retry_at && when(retry_at, now),
  });
  const reason = request?.reason && html`<p><small>${REASON_LABEL}:</small><br><q><bdi>${request.reason}</bdi></q></p>`;
  return html`${list}${reason}`;
}

export const CODE_FIELD = html`<label for="code">One-time code</label>
  <input id="code" name="code" inputmode="numeric" autocomplete="one-time-code" size="8" required>`;

function rejectForm(requestId: string, name: string, action: string): Html {
  return html`
    <p>If this request is not right, reject it. That ends it for every approver and locks the key.</p>
    <form method="post" action="${action}"><input type="hidden" name="request" value="${requestId}">
      <button class="deny">Reject as ${name}</button></form>`;
}

/** `rejectUrl` is relative to the page, since a proxy may serve it under a sub-path. */
export function approvePage(key: Key, lock: LockView, name: string, now: number, rejectUrl = 'reject'): Page {
  const title = `Request for the key ${key.id}`;
  const { request, state } = lock;
  if (!request) return { title, body: html`<p>There is no open request, so there is nothing to approve.</p>` };
  const approved = request.approvals.includes(name);
  const done = [approved && `Your approval is counted, ${name}. `, state === 'open' && 'The key is open.'];
  const form = html`
    <p>Approve only if you know who is asking, and why. Contact them in a way that you trust. The owner is told of your approval.</p>
    <form method="post"><input type="hidden" name="request" value="${request.id}">
      ${key.approvers.get(name)?.totp_secret !== undefined && CODE_FIELD}<button>Approve as ${name}</button></form>`;
  const body = html`
    <p>Someone with its password has asked for this key.</p>
    <div class="card">${lockFacts(lock, now)}</div>
    ${done.some(Boolean) && html`<p class="card" role="status">${done}</p>`}
    ${request.can_approve?.includes(name) && form}
    ${key.approvers.get(name)?.can_reject && rejectForm(request.id, name, rejectUrl)}`;
  return { title, body };
}

export function rejectedPage(key: Key, { retry_at }: LockView, now: number, wasDeniedBefore: boolean): Page {
  const body = html`
    <p class="card" role="status">${wasDeniedBefore ? 'This request was already denied.' : 'The request has ended.'}${retry_at && html` A new request is possible ${when(retry_at, now)}.`}</p>
    <p>The owner is told. If you do not know who asked, tell the owner that someone else has the key's password.</p>`;
  return { title: `${wasDeniedBefore ? 'Already denied' : 'Rejected'}: ${key.id}`, body };
}

export function denyPage(key: Key, lock: LockView, now: number): Page {
  const body = html`
    <p>Someone with its password has asked for this key.${lock.state === 'open' && html` <b>It is open now.</b>`}</p>
    ${lock.request && html`<div class="card">${lockFacts(lock, now)}</div>`}
    <p>If you deny the request, the key is locked and any wait must start over.</p>
    <form method="post"><button class="deny">Deny this request</button></form>`;
  return { title: `Deny the request for ${key.id}?`, body };
}

export function otherHostsNote(hosts: string[] | undefined): Content {
  return hosts && html`<p class="card bad">${notForwardedWarning(hosts)}</p>`;
}

export function deniedPage(
  key: Key,
  { retry_at }: LockView,
  now: number,
  { wasDeniedBefore, otherHosts }: { wasDeniedBefore: boolean; otherHosts?: string[] },
): Page {
  const body = html`
    <p class="card" role="status">${wasDeniedBefore ? 'This request was already denied.' : 'The key is locked.'}${retry_at && html` A new request is possible ${when(retry_at, now)}.`}</p>
    ${otherHostsNote(otherHosts)}
    <p>If you do not know who asked, someone else has the password. Change it on the server:</p>
    <pre>emergency-access passwd ${key.id}</pre>`;
  return { title: `${wasDeniedBefore ? 'Already denied' : 'Denied'}: ${key.id}`, body };
}
