// The link in the alert of a request. Its token is its only login, and it can only deny that request.

import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import { DENY_ROUTE } from '../../config/relations.ts';
import { notForwardedTo } from '../../unlock/other-hosts.ts';
import { isBrowser } from '../browser.ts';
import { answerPreflight } from '../cors.ts';
import { show } from '../pages/layout.ts';
import { deniedPage, denyPage } from '../pages/request.ts';
import type { RouteContext } from '../services.ts';
import { answerSelfCheck } from './self-check.ts';

/** What the answer adds when a request is denied a second time. */
export const ALREADY_DENIED = { already_denied: true, message: 'This request was already denied' };

/** Mail scanners and chat previews follow links, so GET only shows a button. */
async function denyLinkRoute(ctx: Koa, context: RouteContext): Promise<void> {
  if (answerSelfCheck(ctx, DENY_ROUTE, context)) return;
  const { config, guard, services } = context;
  const { locks } = services.lockManager;
  const endpoint = { route: DENY_ROUTE, methods: ['GET', 'POST', 'OPTIONS'], anyOrigin: true };
  const source = guard.checkRequest(ctx, endpoint);
  if (answerPreflight(ctx)) return;
  // A correct link skips the failure limit, so that nobody who shares the owner's address can block a denial.
  const { key, request } =
    locks.findRequest((ctx.params.token ?? '').toLowerCase()) ??
    (await guard.requireToken<never>(source, endpoint, undefined, 'This link is not that of an open request'));
  const now = services.clock.wall();
  if (ctx.method === 'GET' && request) return show(ctx, denyPage(key, locks.look(key), now));

  const lock = request ? locks.act(key, { type: 'deny', id: request.id }, { by: 'link', source }) : locks.look(key);
  const otherHosts = notForwardedTo(config.owner);
  if (ctx.method === 'GET' || isBrowser(ctx)) {
    return show(ctx, deniedPage(key, lock, now, { wasDeniedBefore: !request, otherHosts }));
  }
  const already = !request && ALREADY_DENIED;
  ctx.body = { success: true, key_id: key.id, ...lock, ...already, not_forwarded_to: otherHosts };
}

export function addDenyLinkRoute(router: Router, context: RouteContext): void {
  router.all(`${DENY_ROUTE}/:token`, (ctx) => denyLinkRoute(ctx, context));
}
