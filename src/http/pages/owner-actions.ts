// The buttons on the owner's page. One that locks a key acts at once. One that opens a key asks for confirmation.

import type { Owner } from '../../config/schema.ts';
import type { Status } from '../../monitor/status.ts';
import { notForwardedTo } from '../../unlock/other-hosts.ts';
import { type Content, type Html, html } from '../../util/html.ts';
import type { Page } from './layout.ts';
import { CODE_FIELD, lockFacts } from './request.ts';

export interface OwnerView {
  /** The relative address that the paths of the actions are appended to. */
  base: string;
  now: number;
  needsCode: boolean;
  /** The hosts that get check-ins from this one, but no other action. */
  otherHosts?: string[];
}

export function ownerView(path: string, status: Status, owner: Owner): OwnerView {
  const base = path.endsWith('/') ? './' : `./${path.split('/').at(-1)}/`;
  return {
    base,
    now: Date.parse(status.time),
    needsCode: owner.totp_secret !== undefined,
    otherHosts: notForwardedTo(owner),
  };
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

/** The page that a `confirmButton` leads to. Undefined for any other query. */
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
    return ask(
      'End the pause?',
      html`<p>The silence timers then start again from now.</p>`,
      'resume',
      'Yes, end the pause',
    );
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
