// The button that tests a holder's card, and the page that follows it.
import { labelsOf } from '../../config/labels.ts';
import type { Config } from '../../config/load.ts';
import type { Key } from '../../config/schema.ts';
import type { Reader } from '../../languages/reader.ts';
import { type Content, type Html, html, paragraph } from '../../util/html.ts';
import { SECOND } from '../../util/time.ts';
import type { Page } from './layout.ts';
import { contactSection } from './refusal.ts';

/** `button` is the nonce of the page's buttons. */
export function cardTestSection(button: string, reader: Reader): Html {
  return html`<h2>${reader.html('test.heading')}</h2>
    <p>${reader.html('test.explanation')}</p>
    <form method="post"><input type="hidden" name="button" value="${button}"><input type="hidden" name="test" value="card">
      <button class="plain">${reader.html('button.test')}</button></form>`;
}

/** `blocked` is what still keeps the key from opening, although the test has passed. */
export function cardTestedPage(key: Key, config: Config, blocked: Content, reader: Reader): Page {
  const recipients = reader.list(labelsOf(key.backends, config));
  const body = html`
    <p class="card" role="status">${reader.html('test.passed', { key: key.id, recipients })}</p>
    ${blocked}
    ${paragraph(reader.html('test.nothingChanged'), key.unlock && reader.html('test.notAsked'))}
    <p>${reader.html('test.putAway')}</p>
    <p><a href="?">${reader.html('refusal.back')}</a></p>
    ${contactSection(config, reader)}`;
  return { title: reader.text('test.title'), body, reader };
}

/** The usual page for a limit would make the holder think that the key too has to wait, for up to a day. */
export function cardTestLimitPage(retryAfterSeconds: number, config: Config, reader: Reader): Page {
  const body = html`
    ${paragraph(reader.html('test.limit', { time: reader.fromNow(retryAfterSeconds * SECOND) }))}
    <p><a href="?">${reader.html('refusal.back')}</a></p>
    ${contactSection(config, reader)}`;
  return { title: reader.text('test.limit.title'), body, reader };
}
