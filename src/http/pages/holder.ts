// The pages of a holder who has logged in.
import { labelsOf } from '../../config/labels.ts';
import type { Config } from '../../config/load.ts';
import type { Key } from '../../config/schema.ts';
import { downloadName } from '../../keys/download-name.ts';
import { LARGE_KEY_BYTES } from '../../keys/file.ts';
import { kindOfRelease, textOf } from '../../keys/kind.ts';
import { readerFor } from '../../languages/load.ts';
import type { Reader } from '../../languages/reader.ts';
import { MAX_REASON_LENGTH } from '../../notify/reason.ts';
import type { Released } from '../../release/release.ts';
import { type Content, Html, html, listItems, paragraph, sentences } from '../../util/html.ts';
import { type BlockedView, blockedNotice } from './blocked.ts';
import { cardTestSection } from './card-test.ts';
import { alsoToldOfRequest, describeKind, stepsAfterRelease } from './key-description.ts';
import { type Page, when } from './layout.ts';
import { closingAdvice, type LockOutlook, openingAdvice, otherWays } from './lock-advice.ts';
import { contactSection } from './refusal.ts';

export interface AskView extends LockOutlook, BlockedView {
  /** The nonce of the page's button. */
  button: string;
  /** The page is the answer to a button that had been used before. */
  stale: boolean;
  /** The reason that the holder has just sent, so that they need not type it again. */
  reason?: string;
}

function instructions(key: Key, reader: Reader): Content {
  const heading = reader.html('heading.instructions');
  return key.instructions && html`<h2>${heading}</h2><p class="card words">${key.instructions.trim()}</p>`;
}

function reasonField({ key, reason, reader }: AskView): Html {
  const label = reader.html(key.require_reason ? 'ask.reasonRequired' : 'ask.reasonOptional');
  return html`<label class="field">${label}
    <input name="reason" value="${reason}" maxlength="${MAX_REASON_LENGTH}" autocomplete="off"${key.require_reason && html` required`}></label>`;
}

function form({ button }: AskView, label: string, field: Content, style?: string): Html {
  return html`<form method="post"><input type="hidden" name="button" value="${button}">${field}<button${style && html` class="${style}"`}>${label}</button></form>`;
}

/** A button that sends alerts, below the list of those who get them. */
function alertingButton(view: AskView, label: string, recipients: string[]): Html {
  const { reader } = view;
  return html`<h2>${reader.html('ask.whoIsTold')}</h2>
    <ul>${listItems(recipients)}</ul>
    <p>${reader.html('ask.whatTheyGet')}</p>
    ${form(view, label, reasonField(view))}
    <p><small>${reader.html('ask.pressOnce')}</small></p>`;
}

/** Before a release, the key's kind is known only from the config. */
function whatYouGet({ key, reader }: AskView, config: Config): Content {
  const description = describeKind(key, reader);
  if (!description) return false;
  const steps = stepsAfterRelease(key, config, reader);
  return html`<h2>${reader.html('ask.whatYouGet')}</h2>
    <p>${description}</p>
    ${steps.length > 0 && html`<p>${reader.html('ask.afterwards')}</p><ol>${listItems(steps)}</ol>`}`;
}

function openButBlocked(view: AskView, config: Config): Content {
  const { key, lock, now, reader } = view;
  const closes = lock.open_until && reader.html('blocked.lockCloses', { time: when(lock.open_until, now, reader) });
  return blockedNotice(view, config, key.unlock && sentences(reader.html('blocked.open'), closes));
}

/** A blocked key keeps its button, since the problem may have ended since the last self-check. */
function openPage(view: AskView, config: Config): Page {
  const { key, reader } = view;
  const isBlocked = view.blockers.length > 0;
  const body = html`
    <p>${reader.html(isBlocked ? 'locked.name' : 'open.introduction', { key: key.id })}</p>
    ${isBlocked ? openButBlocked(view, config) : closingAdvice(view)}
    ${instructions(key, reader)}
    ${alertingButton(view, reader.text('button.release'), labelsOf(key.backends, config))}`;
  return { title: reader.text(isBlocked ? 'blocked.title' : 'open.title', { key: key.id }), body };
}

function lockedPage(view: AskView, config: Config): Page {
  const { key, lock, reader } = view;
  const canAsk = lock.state === 'locked' && !lock.request;
  const holders = reader.list(labelsOf(key.holder_backends, config));
  const toldOfRequest = [...labelsOf(key.backends, config), ...alsoToldOfRequest(key, config)];
  const tryNow = html`${form(view, reader.text('button.tryNow'), key.require_reason && reasonField(view), 'plain')}
    <p><small>${reader.html('locked.tryNowHint')}</small></p>`;
  const body = html`
    <p>${reader.html('locked.name', { key: key.id })}</p>
    ${blockedNotice(view, config, reader.html('blocked.locked'))}
    ${openingAdvice(view)}
    ${holders && paragraph(reader.html('locked.holdersAreTold', { recipients: holders }))}
    ${!canAsk && tryNow}
    ${otherWays(view)}
    ${instructions(key, reader)}
    ${canAsk && alertingButton(view, reader.text('button.ask'), toldOfRequest)}`;
  if (canAsk) return { title: reader.text('locked.title'), body };
  return { title: reader.text(lock.state === 'denied' ? 'locked.titleDenied' : 'locked.titleAsked'), body };
}

/** The page with the button that fetches the key, or asks for it. */
export function askPage(state: Omit<AskView, 'reader'>, config: Config, reader = readerFor(config, state.key)): Page {
  const view = { ...state, reader };
  const { title, body } = view.lock.state === 'open' ? openPage(view, config) : lockedPage(view, config);
  const stale = view.stale && html`<p class="card" role="status">${reader.html('ask.buttonUsed')}</p>`;
  const cardTest = view.lock.state !== 'denied' && cardTestSection(view.button, reader);
  return { title, body: [stale, body, whatYouGet(view, config), cardTest, contactSection(config, reader)], reader };
}

const TITLES = {
  text: 'released.title',
  file: 'released.title',
  share: 'released.titleShare',
  age: 'released.titleEncrypted',
} as const;

/** The page that shows a released key. */
export function keyPage(key: Key, config: Config, released: Released, reader = readerFor(config, key)): Page {
  const { bytes, release_id, notified_backends } = released;
  const kind = kindOfRelease(key, bytes);
  const title = TITLES[kind.kind ?? 'text'];
  const text = bytes.length > LARGE_KEY_BYTES ? undefined : textOf(bytes)?.trim();
  const file = downloadName(key, bytes);
  // Base64 needs no escaping, which would be slow for a large key.
  const data = new Html(bytes.toString('base64'));
  const description = describeKind(kind, reader);
  const steps = stepsAfterRelease(kind, config, reader);

  const saveButton = html`<p><a class="button" download="${file}" href="data:application/octet-stream;base64,${data}">${reader.html('button.save')}</a></p>`;
  const shownText =
    text &&
    html`<p>${reader.html('released.howToCopy')}</p>
      <pre translate="no"${kind.kind === 'age' && html` class="dense"`}>${text}</pre>`;
  const saveStep = html`${reader.html(text ? 'released.saveOrCopy' : 'released.save')} ${saveButton}`;
  const stepList = html`<h2>${reader.html('heading.steps')}</h2><ol>${listItems([saveStep, ...steps])}</ol>`;
  const recipients = reader.list(labelsOf(notified_backends, config));
  const body = html`
    ${description && paragraph(description)}
    ${steps.length > 0 ? [stepList, shownText] : [shownText, saveButton]}
    <p>${reader.html('released.keepIt')}</p>
    ${instructions(key, reader)}
    ${contactSection(config, reader)}
    <p><small>${reader.html('released.receipt', { recipients, reference: release_id })}</small></p>`;
  return { title: reader.text(title, { key: key.id }), body, reader };
}
