// Why a browser was refused and what to do, for a reader who has never seen a status code.

import type { LockView } from '../../unlock/view.ts';
import { type Html, html } from '../../util/html.ts';
import type { Refusal, RefusalCode } from '../../util/refusal.ts';
import { SECOND } from '../../util/time.ts';
import { fromNow, type Page, when } from './layout.ts';

const ASK = 'ask whoever looks after this server';

/** A reload would send the used button again. */
const AGAIN = html`<p><a href="?">Back to the key's page</a></p>`;

const WORDS: Partial<Record<RefusalCode, [title: string, advice: string]>> = {
  invalid_credentials: [
    'The login is missing or wrong',
    'Load this page again, and type the user name and password exactly as written, with any hyphens and capitals.',
  ],
  source_not_allowed: ['Not from this network', `This works only from certain places. Try from there, or ${ASK}.`],
  cross_site: ['Another site sent you here', 'Nothing was done. Type the address into the address bar yourself.'],
  key_disabled: ['This key is switched off', `Its owner has disabled it. To have it switched on, ${ASK}.`],
  key_expired: ['This key has expired', `Its last day has passed. Look for a newer card, or ${ASK}.`],
  notification_failed: [
    'The owner could not be alerted',
    `The key is given only when every alert has arrived. Try again in a few minutes. If it keeps failing, ${ASK}.`,
  ],
  key_unreadable: [
    'The key cannot be read',
    `Your login is right, but the key's file is missing or damaged. Please ${ASK}.`,
  ],
  audit_failed: ['The server cannot keep its record', `Nothing is done unrecorded. Try again soon, or ${ASK}.`],
  internal_error: ['Something went wrong', `Try again. If it keeps failing, ${ASK}.`],
};

/** What the holder of a key that is not open can expect. */
export function lockAdvice({ state, available_at, retry_at }: Partial<LockView>, now: number): Html {
  if (state === 'denied') {
    return html`<p>The owner has denied the request.${retry_at && html` You can ask again <b>${when(retry_at, now)}</b>.`}</p>`;
  }
  if (available_at) {
    return html`<p>Your request has been passed on. Unless the owner objects, the key opens <b>${when(available_at, now)}</b>.</p>
      <p>Come back to this address then. Asking again does not restart the wait.</p>`;
  }
  const who = state === 'waiting' ? 'once enough approvers agree, or the owner does' : 'when the owner grants it';
  return html`<p>Your request has been passed on. The key opens ${who}, or by another rule that the owner has set.</p>
    <p>Get in touch with them if you can, and come back to this address later.</p>`;
}

export function refusalPage({ code, message, details }: Refusal, now: number): Page {
  const footer = html`<p><small>${message} (${code}${details.failed_backends && `: ${details.failed_backends}`})</small></p>`;
  if (code === 'locked') {
    const title = details.state === 'denied' ? 'The request was denied' : 'The key is not open yet';
    return { title, body: [lockAdvice(details as Partial<LockView>, now), AGAIN] };
  }
  if (code === 'rate_limited') {
    const advice = html`<p>Try again ${fromNow(Number(details.retry_after) * SECOND)}. Nothing is locked for good.</p>`;
    return { title: 'Too many attempts', body: advice };
  }
  const [title, advice] = WORDS[code] ?? [];
  if (!title)
    return { title: message, body: html`<p>Nothing was done. Check the address, or go back and try again.</p>` };
  return { title, body: html`<p>${advice}</p>${code === 'notification_failed' && AGAIN}${footer}` };
}
