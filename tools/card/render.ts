// The holder's card: one printed page, written for a relative who has nothing else to go by.

import { encode } from 'uqr';
import { looksGenerated } from '../../src/auth/generated-logins.ts';
import { labelsOf } from '../../src/config/labels.ts';
import type { Config } from '../../src/config/load.ts';
import type { Key, Rule } from '../../src/config/schema.ts';
import {
  alsoToldOfRequest,
  describeKind,
  describeRule,
  stepsAfterRelease,
} from '../../src/http/pages/key-description.ts';
import type { KeyKind } from '../../src/keys/kind.ts';
import { readerFor } from '../../src/languages/load.ts';
import type { Reader } from '../../src/languages/reader.ts';
import type { ShareInfo } from '../../src/monitor/verdict.ts';
import { needsRequest } from '../../src/unlock/rules.ts';
import { type Content, type Html, html, listItems, paragraph, sentences } from '../../src/util/html.ts';
import { shellWord } from '../../src/util/text.ts';
import { Forecaster } from '../forecast/forecast.ts';
import { chooseTypeSize, style } from './layout.ts';

export interface Card {
  key: Key;
  config: Config;
  url: string;
  /** Without it, the card has a blank to fill in by hand. */
  password?: string;
  kind: KeyKind;
  share?: ShareInfo;
  printed: number;
}

function qrCode(text: string, label: string): Html {
  const { size, data } = encode(text, { ecc: 'M', border: 4 });
  const path = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : ''))).join('');
  return html`<svg viewBox="0 0 ${size} ${size}" shape-rendering="crispEdges" role="img" aria-label="${label}"><path d="${path}"/></svg>`;
}

function introduction({ key, kind, share }: Card, reader: Reader): Content {
  const description = describeKind(kind, reader);
  const needsRecoveryPage = kind.kind === 'share' || kind.kind === 'age' || kind.recipient !== undefined;
  const needsOtherShares = kind.kind === 'share' || (kind.kind === 'age' && kind.threshold !== undefined);
  return [
    paragraph(reader.html('card.introduction'), key.sealed && reader.html('card.sealed')),
    // These take time to arrange, so they should not come as a surprise at the last step.
    description &&
      paragraph(
        description,
        share && reader.html('card.share', { number: share.number, set: share.set }),
        needsRecoveryPage && reader.html('card.useComputer'),
        needsOtherShares && reader.html('card.tellOthers'),
      ),
  ];
}

function steps({ key, config, password, kind }: Card, reader: Reader): Html {
  const spelling = password && reader.html(looksGenerated(password) ? 'card.passwordForgiving' : 'card.passwordExact');
  const release = { button: reader.text('button.release') };
  const fetching = key.unlock
    ? [reader.html('card.ask', { button: reader.text('button.ask') }), reader.html('card.comeBack', release)]
    : [reader.html('card.release', release)];
  const all = [
    reader.html('card.scan'),
    sentences(reader.html('card.logIn'), spelling),
    ...(key.require_reason ? [reader.html('card.giveReason')] : []),
    ...fetching,
    reader.html(kind.kind === 'file' ? 'card.save' : 'card.saveOrCopy', { button: reader.text('button.save') }),
    ...stepsAfterRelease(kind, config, reader),
  ];
  return html`<h2>${reader.html('heading.steps')}</h2><ol>${listItems(all)}</ol>
${paragraph(
  reader.html('card.test', { button: reader.text('button.test') }),
  key.test_every && reader.html('card.testEvery', { duration: reader.duration(key.test_every) }),
)}`;
}

function closing({ unlock = [], open_for }: Key, reader: Reader): Html {
  const duration = reader.duration(open_for);
  const silenceOnly = unlock.filter((rule) => !needsRequest(rule));
  if (unlock.length > 0 && silenceOnly.length === unlock.length) {
    return reader.html('card.closesAtCheckIn', { duration });
  }
  return sentences(
    reader.html('card.openFor', { duration }),
    silenceOnly.length > 0 && reader.html('card.openUntilCheckIn'),
  );
}

/** A card promises no more than the forecast does for a key with this rule alone. */
function afterOwnersDeath(rule: Rule, availableIn: number | undefined, reader: Reader): Content {
  if (availableIn === undefined) return reader.html('card.neverAfterDeath');
  const promised = Math.max(rule.wait ?? 0, rule.silence ? rule.silence + rule.grace : 0);
  return availableIn > promised && reader.html('card.laterAfterDeath', { duration: reader.duration(availableIn) });
}

function opening({ key, config }: Card, reader: Reader): Content {
  if (!key.unlock) return false;
  const forecaster = new Forecaster(config);
  const forecasts = key.unlock.map((rule) => {
    // The card states an expiry by itself, and may be printed before a key is enabled.
    const { availableIn } = forecaster.forecast({ ...key, unlock: [rule], disabled: false, expires: undefined });
    return { rule, availableIn };
  });
  const rules = forecasts.map(({ rule, availableIn }) =>
    sentences(describeRule(rule, key, reader), afterOwnersDeath(rule, availableIn, reader)),
  );
  const timed = forecasts.some(({ rule, availableIn }) => (rule.wait || rule.silence) && availableIn !== undefined);
  const ways =
    rules.length > 1
      ? html`<p>${reader.html('card.lockedSeveralWays')}</p><ul>${listItems(rules)}</ul>`
      : paragraph(reader.html('card.locked'), ...rules);
  return html`<h2>${reader.html('card.whenItOpens')}</h2>
${ways}
${paragraph(timed && reader.html('card.timed'), reader.html('rule.grant'), closing(key, reader))}`;
}

function whoIsTold({ key, config }: Card, reader: Reader): Html {
  const alerted = reader.list(labelsOf(key.backends, config));
  const asked = reader.list(alsoToldOfRequest(key, config));
  const holders = key.unlock && reader.list(labelsOf(key.holder_backends, config));
  return html`<h2>${reader.html('card.whoIsTold')}</h2>
${paragraph(
  reader.html(key.unlock ? 'card.alertLocked' : 'card.alert', { recipients: alerted }),
  asked && reader.html('card.askingTells', { recipients: asked }),
  holders && reader.html('locked.holdersAreTold', { recipients: holders }),
  key.unlock && reader.html('card.lookingIsSilent'),
)}`;
}

function troubleshooting({ key, config: { contact } }: Card, reader: Reader): Html {
  const help = contact
    ? html`<p class="note">${reader.html('card.contact', { contact: contact.trim() })}</p>`
    : paragraph(reader.html('card.noContact'));
  return html`<h2>${reader.html('card.trouble')}</h2>
<p>${reader.html('card.troubleAdvice')}</p>
${key.allow_from && paragraph(reader.html('card.networks', { networks: key.allow_from.join(', ') }))}
${key.expires !== undefined && paragraph(reader.html('card.expires', { time: reader.dateAndTime(key.expires) }))}
${help}`;
}

/** Always asks for the raw bytes. In a JSON answer, backslashes and quotes in the key would be escaped. */
function curlCommand({ key, url, kind: { kind } }: Card): string {
  const curl = `curl -u ${shellWord(key.username)}${key.require_reason ? " -H 'X-Reason: …'" : ''}`;
  const address = shellWord(`${url}?format=raw`);
  if (kind === 'age') return `${curl} -f -o key.age ${address} && age -d -i YOUR-KEY-FILE key.age`;
  return kind === 'file' ? `${curl} -f -o key.bin ${address}` : `${curl} ${address}`;
}

function footer(card: Card, reader: Reader): Html {
  return html`<p>${reader.html('card.experts', { command: html`<code>${curlCommand(card)}</code>` })}</p>
<p>${reader.html('card.printed', { date: reader.date(card.printed) })}</p>`;
}

interface Login {
  url: string;
  username: string;
  password?: string;
}

function loginBox({ url, username, password }: Login, reader: Reader): Html {
  const passwordRow = password
    ? html`<dt>${reader.html('card.password')}</dt><dd>${password}</dd>`
    : html`<dt>${reader.html('card.passwordBlank')}</dt><dd class="blank"></dd>`;
  return html`<section>
<dl>
<dt>${reader.html('card.address')}</dt><dd>${url}</dd>
<dt>${reader.html('card.username')}</dt><dd>${username}</dd>
${passwordRow}
</dl>
${qrCode(url, reader.text('card.qrCode'))}
</section>`;
}

export interface RenderedCard {
  page: string;
  /** A cautious estimate of whether the card fits on one page. */
  fits: boolean;
}

interface CardParts {
  title: string;
  aboveBox: Content;
  login: Login;
  belowBox: Content;
  footer: Content;
}

export function renderCard(card: Card): RenderedCard {
  const { key, config, url, password } = card;
  const reader = readerFor(config, key);
  return renderPage(reader, {
    title: reader.text('card.title', { key: key.id }),
    aboveBox: introduction(card, reader),
    login: { url, username: key.username, password },
    belowBox: html`${key.instructions && html`<h2>${reader.html('heading.instructions')}</h2><p class="note">${key.instructions.trim()}</p>`}
${steps(card, reader)}
${opening(card, reader)}
${whoIsTold(card, reader)}
${troubleshooting(card, reader)}`,
    footer: footer(card, reader),
  });
}

/** Lays out the card of a holder or an approver. */
export function renderPage(reader: Reader, parts: CardParts): RenderedCard {
  const { title, aboveBox, login, belowBox, footer: smallPrint } = parts;
  const boxed = [login.url, login.username, login.password ?? ''];
  const { size, fits } = chooseTypeSize(html`${aboveBox}${belowBox}${smallPrint}`, boxed);
  const page = html`<!doctype html>
<html lang="${reader.language}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${style(size)}</style>
<main>
<h1>${title}</h1>
${aboveBox}
${loginBox(login, reader)}
${belowBox}
</main>
<footer>${smallPrint}</footer>
</html>
`;
  return { page: page.markup, fits };
}
