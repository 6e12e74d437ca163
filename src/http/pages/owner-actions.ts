// The owner's buttons. One that shuts acts at once; one that opens leads to a page that asks once more.

import type { Owner } from '../../config/schema.ts';
import type { Status } from '../../monitor/status.ts';
import { type Content, type Html, html } from '../../util/html.ts';
import type { Page } from './layout.ts';
import { CODE_FIELD, lockFacts } from './request.ts';

export interface OwnerView {
  /** Leads from the owner's page to its actions. */
  base: string;
  now: number;
  needsCode: boolean;
}

export function ownerView(path: string, status: Status, owner: Owner): OwnerView {
  const base = path.endsWith('/') ? './' : `./${path.split('/').at(-1)}/`;
  return { base, now: Date.parse(status.time), needsCode: owner.totp_secret !== undefined };
}

export function keyAction(id: string, type: string): string {
  return `keys/${encodeURIComponent(id)}/${type}`;
}

export function actionButton(action: string, label: string, kind: string, { base }: OwnerView): Html {
  return html`<form method="post" action="${base}${action}"><button class="${kind}">${label}</button></form>`;
}

export function confirmButton(
  type: 'grant' | 'unfreeze' | 'resume',
  label: string,
  { base }: OwnerView,
  id?: string,
): Html {
  return html`<form action="${base}"><input type="hidden" name="confirm" value="${type}">
    ${id && html`<input type="hidden" name="key" value="${id}">`}<button class="plain">${label}</button></form>`;
}

/** Undefined unless the query is that of a `confirmButton`. */
export function confirmPage(
  status: Status,
  query: { confirm?: unknown; key?: unknown },
  view: OwnerView,
): Page | undefined {
  const ask = (title: string, effect: Content, action: string, label: string): Page => ({
    title,
    body: html`${effect}<form method="post" action="${view.base}${action}">${view.needsCode && CODE_FIELD}<button>${label}</button></form>
      <p><a href="${view.base}">No, go back</a></p>`,
  });
  if (query.confirm === 'resume')
    return ask('End the pause?', html`<p>Silence then counts from now.</p>`, 'resume', 'Yes, end the pause');
  const key = status.keys.find(({ id }) => id === query.key);
  if (!key) return undefined;
  const { id, lock } = key;
  const request = lock?.request && html`<div class="card">${lockFacts(lock, view.now)}</div>`;
  if (query.confirm === 'grant') {
    const effect = html`<p>Anyone with its password can then fetch it at once. <b>A key that was fetched cannot be taken back.</b></p>${request}`;
    return ask(`Grant ${id}?`, effect, keyAction(id, 'grant'), `Yes, grant ${id}`);
  }
  if (query.confirm !== 'unfreeze') return undefined;
  const effect = html`<p>Its password then works again${lock?.state === 'open' ? html`, and <b>gives the key at once</b>` : ''}.
    If its card was lost, change the password first:</p><pre>emergency-access passwd ${id}</pre>${request}`;
  return ask(`Unfreeze ${id}?`, effect, keyAction(id, 'unfreeze'), `Yes, unfreeze ${id}`);
}

/** A check-in token's page, fit to be a bookmark. */
export function checkInPage(done: boolean): Page {
  if (done)
    return {
      title: 'You are checked in',
      body: html`<p class="card" role="status">Silence counts from now. You can close this page.</p>`,
    };
  const body = html`<p>Say that you are there, so that no key opens by your silence.</p>
    <form method="post"><button>Check in</button></form>`;
  return { title: 'Check in', body };
}
