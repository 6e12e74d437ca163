// The pages of a holder who has logged in.
import { basename } from 'node:path';
import type { Config } from '../../config/load.ts';
import type { Key } from '../../config/schema.ts';
import { asKeyPart } from '../../keys/file.ts';
import { utf16Text } from '../../keys/kind.ts';
import type { Released } from '../../release/release.ts';
import { type Content, type Html, html } from '../../util/html.ts';
import {
  alsoToldOfRequest,
  BUTTONS,
  kindOfRelease,
  labelsOf,
  listInWords,
  stepsAfterRelease,
  whatItIs,
} from './key-words.ts';
import type { Page } from './layout.ts';
import { closingAdvice, type LockOutlook, openingAdvice, otherWays } from './lock-advice.ts';
import { contactSection } from './refusal.ts';

export interface AskView extends LockOutlook {
  /** The nonce of the page's button. */
  button: string;
  /** The page answers a button that was used before. */
  stale: boolean;
}

const STALE = html`<p class="card" role="status">That button had been used before, so this time it did nothing. If you
  still need the key, press the one below, once.</p>`;

function instructions(key: Key): Content {
  return key.instructions && html`<h2>From the owner</h2><p class="card words">${key.instructions.trim()}</p>`;
}

function items(contents: Content[]): Html[] {
  return contents.map((content) => html`<li>${content}</li>`);
}

function form({ button }: AskView, label: string, style?: string): Html {
  return html`<form method="post"><input type="hidden" name="button" value="${button}"><button${style && html` class="${style}"`}>${label}</button></form>`;
}

/** The button of a page on which pressing it alerts somebody. */
function alertingButton(view: AskView, label: string, told: string[]): Html {
  return html`<h2>Who will be told</h2>
    <ul>${items(told)}</ul>
    <p>They get the time and your network address. Looking at this page tells nobody.</p>
    ${form(view, label)}
    <p><small>Press it once. The answer can take half a minute.</small></p>`;
}

function afterwards(key: Key, config: Config): Content {
  const what = whatItIs(key);
  const steps = stepsAfterRelease(key, config);
  const next = steps.length > 0 && html`<p>Once you have it:</p><ol>${items(steps)}</ol>`;
  return what && html`<h2>What you will get</h2><p>${what}</p>${next}`;
}

function openPage(view: AskView, config: Config): Page {
  const { key } = view;
  const body = html`
    <p>This page gives you the emergency key <b>${key.id}</b>, once its owner has been alerted.</p>
    ${closingAdvice(view)}
    ${instructions(key)}
    ${alertingButton(view, BUTTONS.release, labelsOf(key.backends, config))}`;
  return { title: `Key: ${key.id}`, body };
}

function lockedPage(view: AskView, config: Config): Page {
  const { key, lock } = view;
  const unasked = lock.state === 'locked' && !lock.request;
  const notified = listInWords(labelsOf(key.holder_backends, config));
  const tryNow = html`${form(view, 'Try now', 'plain')}
    <p><small>If the key has opened meanwhile, this alerts the owner and shows it.</small></p>`;
  const told = [...labelsOf(key.backends, config), ...alsoToldOfRequest(key, config)];
  const body = html`
    <p>Emergency key: <b>${key.id}</b></p>
    ${openingAdvice(view)}
    ${notified && html`<p>When it opens, a message goes to ${notified}.</p>`}
    ${!unasked && tryNow}
    ${otherWays(view)}
    ${instructions(key)}
    ${unasked && alertingButton(view, BUTTONS.ask, told)}`;
  if (unasked) return { title: 'The key is locked', body };
  return { title: lock.state === 'denied' ? 'The request was denied' : 'The key is not open yet', body };
}

/** Before a release, the key's kind is known only from the config. */
export function askPage(view: AskView, config: Config): Page {
  const { title, body } = view.lock.state === 'open' ? openPage(view, config) : lockedPage(view, config);
  return { title, body: [view.stale && STALE, body, afterwards(view.key, config), contactSection(config)] };
}

const NAMES = {
  text: { title: 'Here is the key', extension: 'txt' },
  file: { title: 'Here is the key', extension: 'bin' },
  share: { title: 'Here is one share', extension: 'txt' },
  age: { title: 'Here is the encrypted key', extension: 'age' },
};

export function keyPage(key: Key, config: Config, { bytes, release_id, notified_backends }: Released): Page {
  const kind = kindOfRelease(key, bytes);
  const { title, extension } = NAMES[kind.kind ?? 'text'];
  const { key_part, encoding } = asKeyPart(bytes);
  const text = encoding ? utf16Text(bytes)?.trim() : key_part;
  const file = key.sealed ? `${key.id}.${extension}` : basename(key.file);
  const what = whatItIs(kind);
  const steps = stepsAfterRelease(kind, config);

  const save = html`<p><a class="button" download="${file}" href="data:application/octet-stream;base64,${bytes.toString('base64')}">Save as a file</a></p>`;
  const shown =
    text &&
    html`<p>To copy it, tap or click the text, which selects all of it.</p>
      <pre translate="no"${kind.kind === 'age' && html` class="dense"`}>${text}</pre>`;
  const firstStep = html`Save it${text && ', or copy it from below'}. ${save}`;
  const keep =
    steps.length > 0 ? html`<h2>What to do</h2><ol>${items([firstStep, ...steps])}</ol>${shown}` : [shown, save];
  const body = html`
    ${what && html`<p>${what}</p>`}
    ${keep}
    <p>Save ${text && 'or copy '}it before you close this page. To see it again you must ask again, which sends a new alert.</p>
    ${instructions(key)}
    ${contactSection(config)}
    <p><small>Alerted: ${listInWords(labelsOf(notified_backends, config))}. Reference: ${release_id}.</small></p>`;
  return { title: `${title}: ${key.id}`, body };
}
