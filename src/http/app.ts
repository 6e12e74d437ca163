import Koa from 'koa';
import Router from 'koa-router';
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import { offReason } from '../keys/off-reason.ts';
import { ENGLISH, readerFor } from '../languages/load.ts';
import { StoreError, unlessBroken } from '../store/faults.ts';
import { messageOf } from '../util/errors.ts';
import { Refusal } from '../util/refusal.ts';
import { browserLanguage, isBrowser } from './browser.ts';
import { Guard } from './guard.ts';
import type { HolderState } from './holder-login.ts';
import { type Page, show } from './pages/layout.ts';
import { loginPage } from './pages/login.ts';
import { refusalPage } from './pages/refusal.ts';
import { RefusalQueue } from './refusal-queue.ts';
import { addApproveRoutes } from './routes/approve.ts';
import { addCardTestRoutes } from './routes/card-test.ts';
import { addCheckInRoutes } from './routes/checkin.ts';
import { addDenyLinkRoute } from './routes/deny-link.ts';
import { addHealthRoutes } from './routes/health.ts';
import { addKeyRoutes } from './routes/key.ts';
import { addOwnerRoutes } from './routes/owner.ts';
import type { Handler } from './server.ts';
import type { RouteContext, Services } from './services.ts';

/** Koa passes any other request target to a URL parser that can throw. */
const PLAIN_TARGET = /^\/[^#\s]*$/;
const NOT_FOUND = new Refusal('not_found', 'Not found');

function asRefusal(error: unknown, { log }: Services): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof StoreError) {
    log.error({ forward: false }, error.message);
    return new Refusal('audit_failed', 'The audit log cannot be read or written');
  }
  log.error({ err: error }, `Unexpected error: ${messageOf(error)}`);
  return new Refusal('internal_error', 'Internal error');
}

function asJson({ status, code, message, details }: Refusal): object {
  return status === 401 ? { error: message } : { success: false, error: message, code, ...details };
}

/** The routes of the owner and the approvers set no reader, and so answer in English. */
function asPage(refusal: Refusal, { holderConfig, loginForm, reader = ENGLISH, blocked }: HolderState): Page {
  return refusal.status === 401 ? loginPage(reader, loginForm) : refusalPage(refusal, holderConfig, reader, blocked);
}

function refuse(ctx: Koa.Context, refusal: Refusal): void {
  const { status, details } = refusal;
  ctx.status = status;
  if (details.retry_after) ctx.set('Retry-After', String(details.retry_after));
  if (isBrowser(ctx)) show(ctx, asPage(refusal, ctx.state as HolderState), status);
  else ctx.body = asJson(refusal);
}

function notFound(ctx: Koa.Context): void {
  // This may be a holder who mistyped the address on their card.
  if (isBrowser(ctx)) (ctx.state as HolderState).reader = readerFor({}, {}, browserLanguage(ctx));
  refuse(ctx, NOT_FOUND);
}

/** A key counts as not active if the database cannot say whether it is frozen. */
function isActive(key: Key, { clock, lockManager }: Services): boolean {
  const isFrozen = (): boolean => lockManager.locks.freezeOf(key) !== undefined;
  return unlessBroken(() => !offReason(key, clock.wall(), isFrozen)) === true;
}

/** Builds the routes of one config. The router passes on every method, and the guard checks it. */
export function createApp(config: Config, services: Services): Handler {
  const guard = new Guard(config, services, (key) => isActive(key, services));
  const context: RouteContext = { config, guard, services };
  const router = new Router();
  addKeyRoutes(router, context);
  addApproveRoutes(router, context);
  addHealthRoutes(router, context);
  if (config.owner) {
    addOwnerRoutes(router, config.owner, context);
    addCheckInRoutes(router, config.owner, context);
    addDenyLinkRoute(router, context);
  }
  addCardTestRoutes(router, context);

  const app = new Koa();
  const refusals = new RefusalQueue();
  app.silent = true; // The only errors that reach Koa are from clients that hang up.
  app.use(async (ctx, next) => {
    ctx.set({ 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' });
    try {
      if (!PLAIN_TARGET.test(ctx.url)) throw new Refusal('bad_request', 'The request must name a path');
      // A proxy that joins paths may double a slash. No configured path has two in a row.
      if (ctx.path.includes('//')) ctx.path = ctx.path.replace(/\/{2,}/g, '/');
      await next();
    } catch (error) {
      refuse(ctx, asRefusal(error, services));
    }
    // Some CDNs rewrite pages, for example to hide mail addresses. That would change the text of a key.
    if (ctx.response.type === 'text/html') ctx.set('Cache-Control', 'no-store, no-transform');
    if (ctx.status >= 400) await refusals.wait();
  });
  app.use(router.routes());
  app.use(notFound);
  return app.callback();
}
