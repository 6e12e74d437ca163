// The holder's card, for a relative on a bad day: one printed page that needs no other file.
import { encode } from 'uqr';
import { looksGenerated } from '../../src/auth/generated-logins.ts';
import type { Config } from '../../src/config/load.ts';
import type { Key } from '../../src/config/schema.ts';
import * as words from '../../src/http/pages/key-words.ts';
import type { KeyKind } from '../../src/keys/kind.ts';
import { needsRequest } from '../../src/unlock/rules.ts';
import { type Content, type Html, html } from '../../src/util/html.ts';
import { shellWord } from '../../src/util/text.ts';
import { durationInWords } from '../../src/util/time.ts';
import { chooseTypeSize, style } from './layout.ts';

export interface Card {
  key: Key;
  config: Config;
  url: string;
  /** Left out for a blank to fill in by hand. */
  password?: string;
  kind: KeyKind;
  printed: number;
}

function qrCode(text: string): Html {
  const { size, data } = encode(text, { ecc: 'M', border: 4 });
  const path = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : ''))).join('');
  return html`<svg viewBox="0 0 ${size} ${size}" shape-rendering="crispEdges" role="img" aria-label="QR code of the address"><path d="${path}"/></svg>`;
}

function dayInWords(time: number): string {
  return new Date(time).toLocaleDateString('en-GB', { dateStyle: 'long', timeZone: 'UTC' });
}

function introduction({ key, kind }: Card): Html {
  const what = words.whatItIs(kind);
  return html`<p>This card fetches a secret key, put aside for an emergency.
Keep it as you would a house key. ${key.sealed && html`<b>If the password is lost, so is the key: nobody can reset it.</b>`}</p>
${what && html`<p>${what} ${words.beforeYouStart(kind)}</p>`}`;
}

function steps({ key, config, password, kind }: Card): Html {
  const { ask, release } = words.BUTTONS;
  const spelling = password && (looksGenerated(password) ? 'do not matter' : 'matter');
  const pressing = key.unlock
    ? [
        html`Press <b>${ask}</b>. The page says when to come back. (If it is open already, go to step 4.)`,
        html`On that date, do steps 1 and 2 again and press <b>${release}</b>.`,
      ]
    : [html`Press <b>${release}</b>. There is no waiting time: the key appears within a minute.`];
  const all = [
    "Point your phone's camera at the square code and tap the link, or type the address.",
    html`Enter the user name and the password.${spelling && ` In the password, capitals, spaces and hyphens ${spelling}.`}`,
    ...pressing,
    html`Press <b>Save as a file</b>${kind.kind !== 'file' && ', or copy the text'}.`,
    ...words.stepsAfterRelease(kind, config),
  ];
  return html`<h2>What to do</h2><ol>${all.map((step) => html`<li>${step}</li>\n`)}</ol>`;
}

function closing({ unlock = [], open_for }: Key): Html {
  const lasts = durationInWords(open_for);
  if (unlock.length > 0 && !unlock.some(needsRequest)) {
    return html`<b>It closes again when the owner next checks in</b>, or after ${lasts} if the owner opened it.`;
  }
  const bySilence =
    !unlock.every(needsRequest) && "If the owner's silence opened it, it stays open until they check in.";
  return html`<b>It closes again ${lasts} after it opens</b>, so fetch it in time, or you must ask anew. ${bySilence}`;
}

function opening(key: Key): Content {
  if (!key.unlock) return false;
  const ways = key.unlock.map((rule) => words.ruleInWords(rule, key));
  const timed = key.unlock.some((rule) => rule.wait || rule.silence);
  return html`<h2>When it opens</h2>
<p>The key is locked. ${ways.length > 0 && html`It opens <b>${ways.join('; or ')}</b>.`}
${timed && 'It needs no answer from the owner, but is later if they cannot be warned. Looking up the date alerts nobody.'}
${words.BY_GRANT}</p>
<p>${closing(key)}</p>`;
}

function whoIsTold({ key, config }: Card): Html {
  const also = words.listInWords(words.alsoToldOfRequest(key, config));
  const notified = key.unlock && words.listInWords(words.labelsOf(key.holder_backends, config));
  return html`<h2>Who is told</h2>
<p>When you ${key.unlock && 'ask for or '}fetch the key, an alert with the time and your network address goes to:
<b>${words.labelsOf(key.backends, config).join(', ')}</b>.
${also && `Asking also tells ${also}.`} ${notified && `When it opens, a message goes to ${notified}.`}</p>`;
}

function trouble({ key, config: { contact } }: Card): Html {
  return html`<h2>If it does not work</h2>
<p>If the login fails, check each character; the card may be out of date. If no page comes, try mobile data, or later.
If the browser calls the site unsafe, do not enter the password.</p>
${key.allow_from && html`<p>It works only from these network addresses: ${key.allow_from.join(', ')}.</p>`}
${key.expires !== undefined && html`<p><b>This card stops working on ${dayInWords(key.expires)}.</b></p>`}
${contact ? html`<p class="note"><b>For help, contact:</b> ${contact.trim()}</p>` : html`<p>For help, ask whoever looks after the server.</p>`}`;
}

function footer({ key, url, kind: { kind }, printed }: Card): Html {
  const saved = kind === 'age' ? 'key.age' : kind === 'file' ? 'key.bin' : undefined;
  const target = saved ? `-f -o ${saved} ${shellWord(`${url}?format=raw`)}` : shellWord(url);
  return html`<p>Only for computer experts: <code>curl -u ${shellWord(key.username)} ${target}</code>
${kind === 'age' && html`and then <code>age -d -i YOUR-KEY-FILE key.age</code>`}</p>
<p>Made by emergency-access on ${dayInWords(printed)}. A newer card for this key replaces this one.</p>`;
}

/** `fits`: on one page, by an estimate that errs towards no. */
export function renderCard(card: Card): { page: string; fits: boolean } {
  const { key, url, password } = card;
  const [above, small] = [introduction(card), footer(card)];
  const below = html`${key.instructions && html`<h2>From the owner</h2><p class="note">${key.instructions.trim()}</p>`}
${steps(card)}
${opening(key)}
${whoIsTold(card)}
${trouble(card)}`;
  const { size, fits } = chooseTypeSize(html`${above}${below}${small}`, [url, key.username, password ?? '']);
  const page = html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Emergency key: ${key.id}</title>
<style>${style(size)}</style>
<main>
<h1>Emergency key: ${key.id}</h1>
${above}
<section>
<dl>
<dt>Address</dt><dd>${url}</dd>
<dt>User name</dt><dd>${key.username}</dd>
${password ? html`<dt>Password</dt><dd>${password}</dd>` : html`<dt>Password (if this is blank, the owner gave it to you separately)</dt><dd class="blank"></dd>`}
</dl>
${qrCode(url)}
</section>
${below}
</main>
<footer>${small}</footer>
</html>
`;
  return { page: page.markup, fits };
}
