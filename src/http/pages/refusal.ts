// Explains a refusal, and what to do about it, to somebody who has never seen a status code.
import { labelsOf } from '../../config/labels.ts';
import type { Config } from '../../config/load.ts';
import { readerFor } from '../../languages/load.ts';
import type { Reader } from '../../languages/reader.ts';
import { type Content, html, paragraph } from '../../util/html.ts';
import { KEY_FROZEN, type Refusal } from '../../util/refusal.ts';
import { SECOND } from '../../util/time.ts';
import type { Page } from './layout.ts';

/** The codes that the catalogue explains with a fixed text. */
const EXPLAINED = [
  'source_not_allowed',
  'cross_site',
  'key_disabled',
  'key_expired',
  'notification_failed',
  'key_unreadable',
  'audit_failed',
  'internal_error',
] as const;

/** Only for a reader who has logged in. */
export function contactSection({ contact }: Config, reader: Reader): Content {
  return contact && html`<h2>${reader.html('heading.contact')}</h2><p class="words">${contact.trim()}</p>`;
}

function explain(refusal: Refusal, reader: Reader, config?: Config): Page {
  const { code, message, details } = refusal;
  if (code === 'rate_limited') {
    const time = reader.fromNow(Number(details.retry_after) * SECOND);
    const body = paragraph(reader.html('refusal.rate_limited', { time }));
    return { title: reader.text('refusal.rate_limited.title'), body };
  }
  const name = refusal === KEY_FROZEN ? 'key_frozen' : EXPLAINED.find((explained) => explained === code);
  if (!name) {
    // The refusal's own message says more, but exists only in English.
    if (reader.language === 'en') return { title: message, body: paragraph(reader.html('refusal.other')) };
    const general = code === 'not_found' ? code : 'other';
    return { title: reader.text(`refusal.${general}.title`), body: paragraph(reader.html(`refusal.${general}`)) };
  }
  const { failed_backends } = details;
  const recipients = config && Array.isArray(failed_backends) && reader.list(labelsOf(failed_backends, config));
  const body = [
    paragraph(reader.html(`refusal.${name}`)),
    recipients && paragraph(reader.html('refusal.notReached', { recipients })),
  ];
  return { title: reader.text(`refusal.${name}.title`), body };
}

/**
 * `config` is given only for a holder who has logged in. Nobody else is shown anything from it. `blocked` describes a
 * known problem, and names the contact.
 */
export function refusalPage(
  refusal: Refusal,
  config?: Config,
  reader = readerFor(config ?? {}),
  blocked?: Content,
): Page {
  const { code, status } = refusal;
  const { title, body } = explain(refusal, reader, config);
  const isTemporary = status >= 500 || code === 'rate_limited';
  // A link, because reloading the page would send the used button again.
  const back = isTemporary && html`<p><a href="?">${reader.html('refusal.back')}</a></p>`;
  const codeForHelpers = html`<p><small>${reader.html('refusal.code', { code })}</small></p>`;
  return {
    title,
    body: [body, config && [blocked, back, !blocked && contactSection(config, reader)], codeForHelpers],
    reader,
  };
}
