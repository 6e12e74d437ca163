import Koa from 'koa';
import type { Config } from '../config/load.ts';
import { routeKey } from '../config/relations.ts';
import { messageOf } from '../errors.ts';
import { Refusal } from '../refusal.ts';
import { Guard } from './guard.ts';
import { healthRoutes } from './health.ts';
import { keyRoute } from './key.ts';
import type { Parts } from './parts.ts';
import type { Handler } from './server.ts';

export type Route = (ctx: Koa.Context) => Promise<void>;

const NOT_FOUND = new Refusal('not_found', 'Not found');

function refuse(ctx: Koa.Context, { status, code, message, details }: Refusal): void {
  ctx.status = status;
  if (details.retry_after) ctx.set('Retry-After', String(details.retry_after));
  ctx.body = status === 401 ? { error: message } : { success: false, error: message, code, ...details };
}

/** The routes of one config. */
export function createApp(config: Config, parts: Parts): Handler {
  const guard = new Guard(config, parts);
  // Configured paths are text, not patterns, and there may be thousands of them.
  const routes = new Map<string, Route>();
  const add = (path: string, route: Route): void => void routes.set(routeKey(encodeURI(path)), route);
  for (const key of config.keys.values()) add(key.route, (ctx) => keyRoute(ctx, key, config, guard, parts));
  for (const [path, route] of healthRoutes(config, guard, parts.monitor)) add(path, route);

  const app = new Koa();
  app.silent = true; // What is left for Koa to report is clients that hang up.
  app.use(async (ctx) => {
    ctx.res.setHeader('Cache-Control', 'no-store').setHeader('X-Content-Type-Options', 'nosniff');
    try {
      const route = routes.get(routeKey(ctx.path));
      if (route) await route(ctx);
      else refuse(ctx, NOT_FOUND);
    } catch (error) {
      if (!(error instanceof Refusal)) parts.log.error({ err: error }, `Unexpected error: ${messageOf(error)}`);
      refuse(ctx, error instanceof Refusal ? error : new Refusal('internal_error', 'Internal error'));
    }
  });
  return app.callback();
}
