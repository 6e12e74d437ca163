import type { ServerResponse } from 'node:http';
import Koa from 'koa';
import type { Config } from '../config/load.ts';
import { routeKey } from '../config/relations.ts';
import { messageOf } from '../errors.ts';
import { Refusal, rateLimited } from '../refusal.ts';
import { StoreError } from '../store/database.ts';
import { approveRoute } from './approve.ts';
import { Guard, isNavigation } from './guard.ts';
import { healthRoutes } from './health.ts';
import { keyRoute } from './key.ts';
import { ownerRoutes } from './owner.ts';
import { show } from './pages/layout.ts';
import { refusalPage } from './pages/refusal.ts';
import type { Parts, Site } from './parts.ts';
import type { Handler } from './server.ts';

type Route = (ctx: Koa.Context) => Promise<void>;

/** Anything else would go to a URL parser that can throw. */
const PLAIN_TARGET = /^\/[^#\s]*$/;
const NOT_FOUND = new Refusal('not_found', 'Not found');

function asRefusal(error: unknown, { log }: Parts): Refusal {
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

function refuse(ctx: Koa.Context, refusal: Refusal, { clock }: Parts): void {
  const { status, details } = refusal;
  ctx.status = status;
  if (details.retry_after) ctx.set('Retry-After', String(details.retry_after));
  if (isNavigation(ctx)) show(ctx, refusalPage(refusal, clock.wall()), status);
  else ctx.body = asJson(refusal);
}

/** The same answer without Koa, so that guesses which go on after the failure limit cost half as much. */
function turnAway(response: ServerResponse, refusal: Refusal): void {
  response.statusCode = refusal.status;
  response.setHeader('Retry-After', String(refusal.details.retry_after));
  response.setHeader('Content-Type', 'application/json; charset=utf-8').end(JSON.stringify(asJson(refusal)));
}

/** The routes of one config. */
export function createApp(config: Config, parts: Parts): Handler {
  const site: Site = { config, guard: new Guard(config, parts), parts };
  // Configured paths are text, not patterns, and there may be thousands of them.
  const routes = new Map<string, Route>();
  const add = (path: string, route: Route): void => {
    // Clients differ in whether they escape characters such as [ and |.
    for (const form of [path, encodeURI(path)]) routes.set(routeKey(form), route);
  };
  for (const key of config.keys.values()) {
    add(key.route, (ctx) => keyRoute(ctx, key, site));
    if (key.approvers.size > 0) add(`${key.route}/approve`, (ctx) => approveRoute(ctx, key, site));
  }
  for (const [path, route] of healthRoutes(site)) add(path, route);

  const app = new Koa();
  app.silent = true; // What is left for Koa to report is clients that hang up.
  app.use(async (ctx, next) => {
    try {
      if (!PLAIN_TARGET.test(ctx.url)) throw new Refusal('bad_request', 'The request must name a path');
      await (routes.get(routeKey(ctx.path))?.(ctx) ?? next());
    } catch (error) {
      refuse(ctx, asRefusal(error, parts), parts);
    }
  });
  if (config.owner) app.use(ownerRoutes(config.owner, site).routes());
  app.use((ctx) => refuse(ctx, NOT_FOUND, parts));
  const handle = app.callback();

  return async (request, response) => {
    response.setHeader('Cache-Control', 'no-store').setHeader('X-Content-Type-Options', 'nosniff');
    const plain = request.method === 'GET' && !isNavigation(request) && routes.has(routeKey(request.url ?? ''));
    const wait = plain ? site.guard.blockedFor(request) : 0;
    return wait > 0 ? turnAway(response, rateLimited(wait)) : handle(request, response);
  };
}
