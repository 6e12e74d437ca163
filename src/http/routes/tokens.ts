// Routes whose only login is a secret in the path. Neither can open a key: one checks in, the other denies.

import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import { CHECKIN_ROUTE, DENY_ROUTE } from '../../config/relations.ts';
import { sha256 } from '../../keys/file.ts';
import { isNavigation } from '../guard.ts';
import { show } from '../pages/layout.ts';
import { deniedPage, denyPage } from '../pages/request.ts';
import type { RouteContext } from '../services.ts';

async function checkInRoute(ctx: Koa, token: string, { config, guard, services }: RouteContext): Promise<void> {
  const endpoint = { route: CHECKIN_ROUTE, methods: ['GET', 'POST'] };
  const source = guard.screen(ctx, endpoint);
  const digest = sha256(token);
  const found = [...(config.owner?.checkin_tokens ?? [])].find(([, { hash }]) => hash.toLowerCase() === digest);
  const unknown = 'This check-in token is unknown or revoked';
  const [name, { allow_get, allow_from }] = await guard.token(source, endpoint, found, unknown);
  guard.screen(ctx, { ...endpoint, allow_from, methods: allow_get ? endpoint.methods : ['POST'] });
  services.store.db.transaction(() => {
    services.lockManager.locks.checkIn({ by: `token ${name}`, source });
    services.store.table('token').set(digest, services.clock.wall());
  });
  ctx.body = { success: true };
}

/** Mail scanners and chat previews follow links, so GET only shows a button. */
async function denyLinkRoute(ctx: Koa, token: string, { guard, services }: RouteContext): Promise<void> {
  const endpoint = { route: DENY_ROUTE, methods: ['GET', 'POST'] };
  const source = guard.screen(ctx, endpoint);
  // A right link passes any limit, so that nobody who shares the owner's address can block the veto.
  const { key, request } =
    services.lockManager.locks.findRequest(token) ??
    (await guard.token<never>(source, endpoint, undefined, 'This link is not that of an open request'));
  const now = services.clock.wall();
  if (ctx.method === 'GET') return show(ctx, denyPage(key, services.lockManager.look(key), now));
  const lock = services.lockManager.act(key, { type: 'deny', id: request.id }, { by: 'link', source });
  if (isNavigation(ctx)) show(ctx, deniedPage(key, lock, now));
  else ctx.body = { success: true, key_id: key.id, ...lock };
}

export function addTokenRoutes(router: Router, context: RouteContext): void {
  router.all(`${CHECKIN_ROUTE}/:token`, (ctx) => checkInRoute(ctx, ctx.params.token ?? '', context));
  router.all(`${DENY_ROUTE}/:token`, (ctx) => denyLinkRoute(ctx, ctx.params.token ?? '', context));
}
