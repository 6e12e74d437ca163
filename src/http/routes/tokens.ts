// Routes whose only login is a secret in the path. Neither can open a key: one checks in, the other denies.

import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import { CHECKIN_ROUTE, DENY_ROUTE } from '../../config/relations.ts';
import { sha256 } from '../../util/sha256.ts';
import { MAX_CHECKIN_BYTES } from '../body.ts';
import { isBrowser, isPrefetch } from '../browser.ts';
import { show } from '../pages/layout.ts';
import { checkInPage } from '../pages/owner-actions.ts';
import { deniedPage, denyPage } from '../pages/request.ts';
import type { RouteContext } from '../services.ts';
import { answerSelfCheck } from './self-check.ts';

/** What the answer adds when a request is denied a second time. */
export const ALREADY_DENIED = { already_denied: true, message: 'This request was already denied' };

async function checkInRoute(ctx: Koa, token: string, { config, guard, services }: RouteContext): Promise<void> {
  const endpoint = { route: CHECKIN_ROUTE, methods: ['GET', 'POST'], maxBody: MAX_CHECKIN_BYTES };
  const source = guard.checkRequest(ctx, endpoint);
  // Generated tokens are in lower case, and may be typed in capitals.
  const digests = [sha256(token), sha256(token.toLowerCase())];
  const tokens = [...(config.owner?.checkin_tokens ?? [])];
  const [found] = digests.flatMap((digest) => tokens.filter(([, { hash }]) => hash.toLowerCase() === digest));
  const unknown = 'This check-in token is unknown or revoked';
  const [name, { hash, allow_get, allow_from }] = await guard.requireToken(source, endpoint, found, unknown);
  const browser = isBrowser(ctx);
  guard.checkRequest(ctx, { ...endpoint, allow_from, methods: allow_get || browser ? endpoint.methods : ['POST'] });
  if (ctx.method === 'GET' && (!allow_get || isPrefetch(ctx))) return show(ctx, checkInPage(false));
  services.store.db.transaction(() => {
    services.actions.checkIn({ by: `token ${name}`, source });
    services.store.table('token').set(hash.toLowerCase(), services.clock.wall());
  });
  if (browser) show(ctx, checkInPage(true));
  else ctx.body = { success: true };
}

/** Mail scanners and chat previews follow links, so GET only shows a button. */
async function denyLinkRoute(ctx: Koa, token: string, context: RouteContext): Promise<void> {
  if (answerSelfCheck(ctx, DENY_ROUTE, context)) return;
  const { guard, services } = context;
  const { locks } = services.lockManager;
  // ntfy's web app posts from its own origin. The link is the whole login, so no other site gains anything.
  const endpoint = { route: DENY_ROUTE, methods: ['GET', 'POST', 'OPTIONS'], anyOrigin: true };
  const source = guard.checkRequest(ctx, endpoint);
  ctx.set('Access-Control-Allow-Origin', '*');
  if (ctx.method === 'OPTIONS') {
    ctx.set({ 'Access-Control-Allow-Methods': 'POST', 'Access-Control-Allow-Headers': '*' });
    ctx.status = 204;
    return;
  }
  // A right link passes any limit, so that nobody who shares the owner's address can block the veto.
  const { key, request } =
    locks.findRequest(token.toLowerCase()) ??
    (await guard.requireToken<never>(source, endpoint, undefined, 'This link is not that of an open request'));
  const now = services.clock.wall();
  if (ctx.method === 'GET' && request) return show(ctx, denyPage(key, locks.look(key), now));

  const lock = request ? locks.act(key, { type: 'deny', id: request.id }, { by: 'link', source }) : locks.look(key);
  if (ctx.method === 'GET' || isBrowser(ctx)) return show(ctx, deniedPage(key, lock, now, request === undefined));
  const already = !request && ALREADY_DENIED;
  ctx.body = { success: true, key_id: key.id, ...lock, ...already };
}

export function addTokenRoutes(router: Router, context: RouteContext): void {
  router.all(`${CHECKIN_ROUTE}/:token`, (ctx) => checkInRoute(ctx, ctx.params.token ?? '', context));
  router.all(`${DENY_ROUTE}/:token`, (ctx) => denyLinkRoute(ctx, ctx.params.token ?? '', context));
}
