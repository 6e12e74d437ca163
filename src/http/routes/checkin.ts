// The two ways to check in without a login: a check-in token, and the link in a reminder. They can do nothing else.

import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import { CHECKIN_ROUTE } from '../../config/relations.ts';
import type { Owner } from '../../config/schema.ts';
import { CHECKIN_LINK_ROUTE, CheckInLinks } from '../../unlock/checkin-links.ts';
import { AGE_HEADER } from '../../unlock/other-hosts.ts';
import type { NotCounted } from '../../unlock/owner-actions.ts';
import { Refusal } from '../../util/refusal.ts';
import { sha256 } from '../../util/sha256.ts';
import { SECOND } from '../../util/time.ts';
import { MAX_CHECKIN_BYTES, readBody } from '../body.ts';
import { isBrowser, isPrefetch } from '../browser.ts';
import { answerPreflight } from '../cors.ts';
import { checkedInPage, linkPage, notCountedPage, PRESENT_FIELD, tokenPage } from '../pages/checkin.ts';
import { show } from '../pages/layout.ts';
import type { RouteContext } from '../services.ts';

const WHY_NOT_COUNTED: Record<NotCounted, string> = {
  confirmation_needed: "Tokens no longer count. Check in once on the owner's page, by a reminder's link or by command.",
  not_latest: 'This host has a later check-in already.',
};

/** Generated tokens are in lower case, and may be typed in capitals. A token that matches exactly comes first. */
function findToken(token: string, { checkin_tokens }: Owner): string | undefined {
  const nameOf = (digest: string): string | undefined =>
    [...checkin_tokens].find(([, { hash }]) => hash.toLowerCase() === digest)?.[0];
  return nameOf(sha256(token)) ?? nameOf(sha256(token.toLowerCase()));
}

/** The age in milliseconds of a check-in that another host has forwarded. Undefined for any other check-in. */
function forwardedAge(ctx: Koa): number | undefined {
  const seconds = ctx.headers[AGE_HEADER];
  if (seconds === undefined) return undefined;
  if (/^\d{1,10}(\.\d+)?$/.test(String(seconds))) return Math.round(Number(seconds) * SECOND);
  throw new Refusal('bad_request', 'X-Checkin-Age must be a number of seconds');
}

async function tokenRoute(ctx: Koa, owner: Owner, { guard, services }: RouteContext): Promise<void> {
  const endpoint = { route: CHECKIN_ROUTE, methods: ['GET', 'POST'], maxBody: MAX_CHECKIN_BYTES };
  const source = guard.checkRequest(ctx, endpoint);
  const found = findToken(ctx.params.token ?? '', owner);
  const name = await guard.requireToken(source, endpoint, found, 'This check-in token is unknown or revoked');
  const { hash = '', allow_get, allow_from } = owner.checkin_tokens.get(name) ?? {};
  const browser = isBrowser(ctx);
  guard.checkRequest(ctx, { ...endpoint, allow_from, methods: allow_get || browser ? endpoint.methods : ['POST'] });
  // A browser may prefetch a bookmark with nobody there, so that only shows the button.
  if (ctx.method === 'GET' && (!allow_get || isPrefetch(ctx))) return show(ctx, tokenPage());

  const reason = services.actions.checkInByToken({ name, hash, source, age: forwardedAge(ctx) });
  const message = reason && WHY_NOT_COUNTED[reason];
  if (browser) show(ctx, message ? notCountedPage(message) : checkedInPage());
  else ctx.body = { success: true, ...(reason && { counted: false, reason, message }) };
}

async function linkRoute(ctx: Koa, { guard, services }: RouteContext): Promise<void> {
  const endpoint = { route: CHECKIN_LINK_ROUTE, methods: ['GET', 'POST', 'OPTIONS'], anyOrigin: true };
  const source = guard.checkRequest(ctx, endpoint);
  if (answerPreflight(ctx)) return;
  const fields = await readBody(ctx);
  const links = new CheckInLinks(services, services.lockManager.locks);
  // A correct link skips the failure limit. From here on nothing is asynchronous, so two taps cannot both count.
  const link =
    links.find((ctx.params.token ?? '').toLowerCase()) ??
    (await guard.requireToken<never>(source, endpoint, undefined, 'This check-in link is unknown'));
  if (link.hasEnded) {
    throw new Refusal('not_found', "This link has been used or has expired. Check in on the owner's page");
  }

  if (link.isOneTap) {
    // It has no page, whose form a scanner could submit.
    guard.checkRequest(ctx, { ...endpoint, methods: ['POST'] });
  } else if (ctx.method === 'GET') {
    return show(ctx, linkPage());
  } else if (!fields.get(PRESENT_FIELD)) {
    if (isBrowser(ctx)) return show(ctx, linkPage({ wasUnticked: true }), 400);
    throw new Refusal('bad_request', 'Open this link in a browser, and tick the box');
  }
  services.actions.checkIn({ by: 'link', source });
  if (isBrowser(ctx)) show(ctx, checkedInPage());
  else ctx.body = { success: true };
}

export function addCheckInRoutes(router: Router, owner: Owner, context: RouteContext): void {
  router.all(`${CHECKIN_ROUTE}/:token`, (ctx) => tokenRoute(ctx, owner, context));
  if (owner.checkin_links) router.all(`${CHECKIN_LINK_ROUTE}/:token`, (ctx) => linkRoute(ctx, context));
}
