import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import type { Key } from '../../config/schema.ts';
import { currentKey } from '../../keys/key-identity.ts';
import { Attempt, type Requester } from '../../release/attempt.ts';
import { type Released, release } from '../../release/release.ts';
import { outlook } from '../../unlock/outlook.ts';
import { Refusal } from '../../util/refusal.ts';
import { oneLine } from '../../util/text.ts';
import { isBrowser } from '../browser.ts';
import { type HolderVisit, holderLogin } from '../holder-login.ts';
import { sendJson, sendRaw } from '../key-answer.ts';
import { askPage, keyPage } from '../pages/holder.ts';
import { type Page, show } from '../pages/layout.ts';
import { literalPath } from '../paths.ts';
import { readReason } from '../reason.ts';
import type { RouteContext, Services } from '../services.ts';
import { answerSelfCheck } from './self-check.ts';

/** A key that is frozen, disabled or expired is refused and logged, just as if its button had been pressed. */
function requireActive(key: Key, requester: Requester, services: Services): void {
  const attempt = new Attempt(key, requester, services);
  try {
    attempt.requireActive();
  } catch (error) {
    throw attempt.refuse(error);
  }
}

/** The page with the button. Showing it alerts nobody. */
function buttonPage(asked: Key, visit: HolderVisit, requester: Requester, services: Services): Page {
  requireActive(asked, requester, services);
  const { locks } = services.lockManager;
  const key = currentKey(asked, services.config()) ?? asked;
  const lock = locks.look(key);
  const prospects = key.unlock ? outlook(locks.get(key), key, locks.running.now()) : [];
  const view = { key, lock, prospects, now: services.clock.wall(), button: visit.newButton(), stale: visit.stale };
  return askPage({ ...view, reason: requester.reason }, requester.config, visit.reader);
}

function releaseInTurn(ctx: Koa, key: Key, requester: Requester, services: Services): Promise<Released> {
  return services.largeKeys.run(key, ctx.res, () => release(key, requester, services));
}

async function answerBrowser(
  ctx: Koa,
  key: Key,
  visit: HolderVisit,
  requester: Requester,
  services: Services,
): Promise<void> {
  if (!visit.pressed) return show(ctx, buttonPage(key, visit, requester, services), visit.stale ? 409 : 200);
  try {
    show(ctx, keyPage(key, requester.config, await releaseInTurn(ctx, key, requester, services), visit.reader));
  } catch (error) {
    if (!(error instanceof Refusal && ['locked', 'reason_required'].includes(error.code))) throw error;
    show(ctx, buttonPage(key, visit, requester, services), error.status);
  }
}

/** A program's GET releases the key. A browser's GET only shows a button, and the button's POST releases it. */
async function keyRoute(ctx: Koa, key: Key, context: RouteContext): Promise<void> {
  if (answerSelfCheck(ctx, key.route, context)) return;
  const { config, services } = context;
  const browser = isBrowser(ctx);
  const methods = browser ? ['GET', 'POST'] : ['GET'];
  const endpoint = { route: key.route, key_id: key.id, methods, allow_from: key.allow_from };
  const visit = await holderLogin(ctx, key, endpoint, context);
  const { format = 'json' } = ctx.query;
  if (format !== 'json' && format !== 'raw') throw new Refusal('bad_request', 'format must be json or raw');

  const { source, password } = visit;
  const requester = {
    source,
    password,
    client: oneLine(ctx.get('user-agent'), 120) || undefined,
    reason: readReason(ctx, visit.fields),
    config,
  };
  if (browser) return answerBrowser(ctx, key, visit, requester, services);
  const released = await releaseInTurn(ctx, key, requester, services);
  if (format === 'raw') sendRaw(ctx, key, released);
  else sendJson(ctx, key, released, services.clock.wall());
}

export function addKeyRoutes(router: Router, context: RouteContext): void {
  for (const key of context.config.keys.values()) {
    router.all(literalPath(key.route), (ctx) => keyRoute(ctx, key, context));
  }
}
