// The layout of all pages. They have no scripts and load nothing. Their links are relative, to work under a sub-path.
import { createHash } from 'node:crypto';
import type { Context as Koa } from 'koa';
import { ENGLISH } from '../../languages/load.ts';
import type { Reader } from '../../languages/reader.ts';
import { type Content, Html, html } from '../../util/html.ts';

export interface Page {
  title: string;
  body: Content;
  /** Whose language the page is in. Default: English. */
  reader?: Reader;
}

const STYLE = `
:root { color-scheme: light dark; --page: #f6f6f3; --card: #fff; --text: #1b1c1e; --quiet: #55595f; --line: #d3d5d8;
  --go: #1450b8; --good: #14662f; --bad: #b0201a; --on: #fff }
@media (prefers-color-scheme: dark) { :root { --page: #15171a; --card: #202328; --text: #ecedef; --quiet: #aeb3bb;
  --line: #41454d; --go: #8fb7ff; --good: #7bd696; --bad: #ff9d94; --on: #111 } }
* { box-sizing: border-box }
body { margin: 0 auto; padding: 1.25rem 1rem 3rem; max-width: 42rem; background: var(--page); color: var(--text);
  font: 1.0625rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
h1 { margin: .25rem 0 1rem; font-size: 1.625rem; line-height: 1.25 }
h2 { margin: 1.75rem 0 .5rem; font-size: 1.1875rem }
h3 { margin: 0; font-size: 1.0625rem }
p, ul, ol, dl { margin: .75rem 0 }
ul, ol { padding-left: 1.5rem }
li + li { margin-top: .375rem }
header, small, dt { color: var(--quiet) }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .25rem 1rem }
dd { margin: 0 }
.card, pre { margin: .75rem 0; padding: .875rem 1rem; background: var(--card); border: 1px solid var(--line);
  border-radius: .5rem }
.card > :first-child { margin-top: 0 } .card > :last-child { margin-bottom: 0 }
[role=status] { border-left: .375rem solid var(--go) }
[role=status].problem { border-left-color: var(--bad) }
pre, .words { white-space: pre-wrap }
pre { font: 1.125rem/1.5 ui-monospace, monospace; -webkit-user-select: all; user-select: all }
.dense { font-size: .8125rem }
.good { color: var(--good) } .bad { color: var(--bad) }
form, .row { display: flex; flex-wrap: wrap; align-items: center; gap: .75rem }
.login { flex-direction: column; flex-wrap: nowrap; align-items: stretch; gap: .375rem } .login input { margin-bottom: .5rem }
.field { display: grid; flex: 100%; gap: .375rem } .field input { min-width: 0 }
button, input, .button { min-height: 3rem; padding: .625rem 1.25rem; font: inherit; border-radius: .5rem }
input { border: 1px solid var(--quiet); background: var(--card) }
button, .button { display: inline-block; border: 2px solid var(--go); background: var(--go); color: var(--on);
  font-weight: 600; text-decoration: none; cursor: pointer }
button.deny { border-color: var(--bad); background: var(--bad) }
button.plain { background: none; color: var(--go) }
details { margin-top: 1.25rem } summary { padding: .625rem 0; color: var(--go); font-weight: 600; cursor: pointer }
a { color: var(--go) }
:focus-visible { outline: 3px solid var(--text); outline-offset: 2px }
`;

const HEADERS = {
  'Content-Security-Policy': [
    "default-src 'none'",
    `style-src 'sha256-${createHash('sha256').update(STYLE).digest('base64')}'`,
    "form-action 'self'",
    "frame-ancestors 'none'",
    "base-uri 'none'",
  ].join('; '),
  'Cross-Origin-Opener-Policy': 'same-origin',
  // With no-referrer, a form would send "Origin: null".
  'Referrer-Policy': 'same-origin',
};

export function show(ctx: Koa, { title, body, reader = ENGLISH }: Page, status = 200): void {
  ctx.status = status;
  ctx.set(HEADERS);
  ctx.type = 'html';
  ctx.body = html`<!doctype html>
<html lang="${reader.language}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>${title}</title>
<style>${new Html(STYLE)}</style>
<header>${reader.html('siteName')}</header>
<main><h1>${title}</h1>${body}</main>
</html>`.markup;
}

/** Redirects after a form, so that a reload does not send the form again. */
export function goBack(ctx: Koa, relativeUrl: string): void {
  ctx.status = 303;
  ctx.set('Location', relativeUrl);
}

/** A list of names and values. Pairs without a value are left out. */
export function facts(pairs: Record<string, Content>): Html {
  return html`<dl>${Object.entries(pairs).map(([name, value]) => !!value && html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>`;
}

/** As in "in 3 days" or "5 minutes ago", in English. */
export function fromNow(ms: number): string {
  return ENGLISH.fromNow(ms);
}

/** An RFC 3339 time in words. It also says how far away the time is, since the reader may be in another time zone. */
export function when(time: string, now: number, reader = ENGLISH): Html {
  const ms = Date.parse(time);
  return html`<time datetime="${time}">${reader.fromNow(ms - now)} (${reader.dateAndTime(ms)})</time>`;
}
