import Koa from 'koa';
import Router from 'koa-router';
import type { Config } from '../config/load.ts';
import { StoreError } from '../store/faults.ts';
import { messageOf } from '../util/errors.ts';
import { Refusal } from '../util/refusal.ts';
import { Guard, isNavigation } from './guard.ts';
import { show } from './pages/layout.ts';
import { refusalPage } from './pages/refusal.ts';
import { RefusalQueue } from './refusal-queue.ts';
import { addApproveRoutes } from './routes/approve.ts';
import { addHealthRoutes } from './routes/health.ts';
import { addKeyRoutes, type HolderState } from './routes/key.ts';
import { addOwnerRoutes } from './routes/owner.ts';
import { addTokenRoutes } from './routes/tokens.ts';
import type { Handler } from './server.ts';
import type { RouteContext, Services } from './services.ts';

/** Anything else would go to a URL parser that can throw. */
const PLAIN_TARGET = /^\/[^#\s]*$/;
const NOT_FOUND = new Refusal('not_found', 'Not found');

function asRefusal(error: unknown, { log }: Services): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof StoreError) {
    log.error({ forward: false }, error.message);
    return new Refusal('audit_failed', 'The record cannot be read or written');
  }
  log.error({ err: error }, `Unexpected error: ${messageOf(error)}`);
  return new Refusal('internal_error', 'Internal error');
}

function asJson({ status, code, message, details }: Refusal): object {
  return status === 401 ? { error: message } : { success: false, error: message, code, ...details };
}

function refuse(ctx: Koa.Context, refusal: Refusal): void {
  const { status, details } = refusal;
  ctx.status = status;
  if (details.retry_after) ctx.set('Retry-After', String(details.retry_after));
  if (isNavigation(ctx)) show(ctx, refusalPage(refusal, (ctx.state as HolderState).holderConfig), status);
  else ctx.body = asJson(refusal);
}

/** The routes of one config. The guard, not the router, judges each one's method. */
export function createApp(config: Config, services: Services): Handler {
  const context: RouteContext = { config, guard: new Guard(config, services), services };
  const router = new Router();
  addKeyRoutes(router, context);
  addApproveRoutes(router, context);
  addHealthRoutes(router, context);
  if (config.owner) {
    addOwnerRoutes(router, config.owner, context);
    addTokenRoutes(router, context);
  }

  const app = new Koa();
  const refusals = new RefusalQueue();
  app.silent = true; // What is left for Koa to report is clients that hang up.
  app.use(async (ctx, next) => {
    ctx.set({ 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' });
    try {
      if (!PLAIN_TARGET.test(ctx.url)) throw new Refusal('bad_request', 'The request must name a path');
      // A proxy that joins paths may double a slash. No configured path has two.
      if (ctx.path.includes('//')) ctx.path = ctx.path.replace(/\/{2,}/g, '/');
      await next();
    } catch (error) {
      refuse(ctx, asRefusal(error, services));
    }
    if (ctx.status >= 400) await refusals.wait();
  });
  app.use(router.routes());
  app.use((ctx) => refuse(ctx, NOT_FOUND));
  return app.callback();
}
