// What the headers of a request say about the browser that sent it. The user agent is never used.
import type { IncomingMessage } from 'node:http';
import type { Context as Koa } from 'koa';
import { LANGUAGES } from '../languages/load.ts';

type Request = Pick<IncomingMessage, 'headers' | 'method'>;

/** `Sec-Purpose` is the standard. Older browsers, and any on plain HTTP, send one of the others. */
const PREFETCH_HEADERS = ['sec-purpose', 'purpose', 'x-purpose', 'x-moz'];

/** The browser loads the page ahead of time, and nobody may ever look at it. */
export function isPrefetch({ headers }: Request): boolean {
  return PREFETCH_HEADERS.some((name) => /prefetch|prerender|preview/i.test(String(headers[name] ?? '')));
}

/** Whether a browser is going to show the answer. If so it gets a page, and otherwise JSON. */
export function isBrowser(request: Request): boolean {
  const { headers } = request;
  if (headers['sec-fetch-mode'] === 'navigate' || isPrefetch(request)) return true;
  // Browsers send no Sec-Fetch-* headers over plain HTTP, but they send these two whenever they load a page.
  if (headers['upgrade-insecure-requests'] !== undefined && /text\/html/i.test(headers.accept ?? '')) return true;
  // A service worker may fetch a page's address itself, without those headers. Its script is then the referrer.
  return (
    headers['sec-fetch-site'] === 'same-origin' && /\.m?js$/.test(URL.parse(headers.referer ?? '')?.pathname ?? '')
  );
}

/** The language that the browser prefers among those that have a catalogue. */
export function browserLanguage(ctx: Koa): string {
  return ctx.acceptsLanguages(LANGUAGES) || 'en';
}

/** A service worker that passes a navigation on changes its destination from `document` to `empty`. */
function followsLink({ headers, method }: Request): boolean {
  const { 'sec-fetch-mode': mode, 'sec-fetch-dest': destination = 'document' } = headers;
  return method === 'GET' && mode === 'navigate' && (destination === 'document' || destination === 'empty');
}

/**
 * Whether another site made the browser send this request. Browsers add a remembered login to such requests, so they
 * are refused. Following a link does not count, because it only shows a page.
 */
export function isCrossSite(request: Request, publicUrl: string | undefined): boolean {
  const { 'sec-fetch-site': site, origin, host } = request.headers;
  if (site === 'same-origin' || site === 'none') return false;
  if (site !== undefined) return !followsLink(request);
  if (origin === undefined) return false;
  const ownHosts = [URL.parse(publicUrl ?? '')?.host, host];
  return !ownHosts.includes(URL.parse(origin)?.host ?? '');
}
