// Why a browser was refused and what to do, for a reader who has never seen a status code.

import type { Config } from '../../config/load.ts';
import { type Content, html } from '../../util/html.ts';
import type { Refusal, RefusalCode } from '../../util/refusal.ts';
import { SECOND } from '../../util/time.ts';
import { labelsOf, listInWords } from './key-words.ts';
import { fromNow, type Page } from './layout.ts';

const ASK = 'ask whoever looks after this server';

/** A reload would send the used button again. */
const AGAIN = html`<p><a href="?">Back to the key's page</a></p>`;

const WORDS: Partial<Record<RefusalCode, [title: string, advice: string]>> = {
  invalid_credentials: [
    'The login is missing or wrong',
    `Load this page again, and type the user name and password that you were given. Check each letter and digit. In a
    password of six groups of four, capitals, spaces and hyphens do not matter; type any other just as it is written.`,
  ],
  source_not_allowed: ['Not from this network', `This works only from certain places. Try from there, or ${ASK}.`],
  cross_site: ['Another site sent you here', 'Nothing was done. Type the address into the address bar yourself.'],
  key_disabled: [
    'This key is switched off',
    `Its owner has disabled it, so it cannot be fetched or asked for. To have it switched on, ${ASK}.`,
  ],
  key_expired: ['This key has expired', `Its last day has passed. Look for a newer card, or ${ASK}.`],
  notification_failed: [
    'The owner could not be alerted',
    `The key is given only when every alert has arrived. Try again in a few minutes. If it keeps failing, ${ASK}.`,
  ],
  key_unreadable: [
    'The key cannot be read',
    `Your login is right, but the key's file is missing or damaged. Please ${ASK}.`,
  ],
  audit_failed: [
    'The server cannot keep its record',
    `It does nothing that it cannot write down. Try again soon, or ${ASK}.`,
  ],
  internal_error: ['Something went wrong', `Try again. If it keeps failing, ${ASK}.`],
};

const FROZEN = [
  'This key is frozen',
  `Its owner has shut it, and waiting will not open it. Your login is right. To have it unfrozen, ${ASK}.`,
];

/** Only for a reader who has logged in. */
export function contactSection({ contact }: Config): Content {
  return contact && html`<h2>Who looks after this server</h2><p class="words">${contact.trim()}</p>`;
}

function explain({ code, message, details }: Refusal, config?: Config): Page {
  if (code === 'rate_limited') {
    const advice = html`<p>Try again ${fromNow(Number(details.retry_after) * SECOND)}. Nothing is locked for good.</p>`;
    return { title: 'Too many attempts', body: advice };
  }
  const [title, advice] = message === FROZEN[0] ? FROZEN : (WORDS[code] ?? []);
  if (!title) {
    return { title: message, body: html`<p>Nothing was done. Check the address, or go back and try again.</p>` };
  }
  const { failed_backends } = details;
  const unreached = config && Array.isArray(failed_backends) && listInWords(labelsOf(failed_backends, config));
  return { title, body: html`<p>${advice}</p>${unreached && html`<p>Not reached: ${unreached}.</p>`}` };
}

/** `config` is given only for a holder who has logged in. Nobody else is shown anything of it. */
export function refusalPage(refusal: Refusal, config?: Config): Page {
  const { code, status } = refusal;
  const { title, body } = explain(refusal, config);
  const mayPass = status >= 500 || code === 'rate_limited';
  const forHelpers = WORDS[code] && html`<p><small>If you ask for help, mention this code: ${code}</small></p>`;
  return { title, body: [body, config && [mayPass && AGAIN, contactSection(config)], forHelpers] };
}
