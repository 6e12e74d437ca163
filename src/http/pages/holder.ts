import { basename } from 'node:path';
import type { Config } from '../../config/load.ts';
import type { Key } from '../../config/schema.ts';
import { asKeyPart } from '../../keys/file.ts';
import type { Released } from '../../release/release.ts';
import type { LockView } from '../../unlock/view.ts';
import { type Content, html } from '../../util/html.ts';
import type { Page } from './layout.ts';
import { lockAdvice } from './refusal.ts';

export interface AskView {
  lock: LockView;
  /** The nonce of the page's button. */
  button: string;
  /** The page answers a button that was used before. */
  stale: boolean;
}

function instructions(key: Key): Content {
  return key.instructions && html`<h2>From the owner</h2><p class="card words">${key.instructions}</p>`;
}

export function askPage(key: Key, config: Config, { lock, button, stale }: AskView, now: number): Page {
  const unasked = lock.state === 'locked' && !lock.request;
  const label = lock.state === 'open' ? 'Alert the owner and show the key' : unasked ? 'Ask for the key' : 'Try now';
  const what =
    lock.state === 'open'
      ? html`<p>This page gives you the emergency key <b>${key.id}</b>, once its owner has been alerted.</p>`
      : unasked
        ? html`<p>The emergency key <b>${key.id}</b> is locked. If you ask for it, its owner is alerted, and you learn
            what has to happen before it opens.</p>`
        : lockAdvice(lock, now);
  const body = html`
    ${stale && html`<p class="card" role="status">That button had been used before, so this time it did nothing. If you still need the key, press the one below, once.</p>`}
    ${what}
    ${instructions(key)}
    <h2>Who will be told</h2>
    <ul>${key.backends.map((name) => html`<li>${name} <small>(${config.backends.get(name)?.type})</small></li>`)}
      ${unasked && key.approvers.size > 0 && html`<li>the approvers: ${[...key.approvers.keys()].join(', ')}</li>`}</ul>
    <p>They get the time and your network address. Looking at this page tells nobody.</p>
    <form method="post"><input type="hidden" name="button" value="${button}"><button>${label}</button></form>
    <p><small>Press it once. The answer can take half a minute.</small></p>`;
  return { title: `Key: ${key.id}`, body };
}

export function keyPage(key: Key, { bytes, release_id, notified_backends }: Released): Page {
  const { key_part, encoding } = asKeyPart(bytes);
  const file = key.sealed ? `${key.id}.${encoding ? 'bin' : 'txt'}` : basename(key.file);
  const body = html`
    ${encoding ? html`<p>This key is a file, not text. Save it.</p>` : html`<p>Tap or click it to select all of it.</p><pre translate="no">${key_part}</pre>`}
    <p><a class="button" download="${file}" href="data:application/octet-stream;base64,${bytes.toString('base64')}">Save as a file</a></p>
    <p>Copy or save it now, then close this page. To see it again you must ask again, which sends a new alert.</p>
    ${instructions(key)}
    <p><small>Alerted: ${notified_backends.join(', ')}. Release ${release_id}.</small></p>`;
  return { title: `Here is the key: ${key.id}`, body };
}
