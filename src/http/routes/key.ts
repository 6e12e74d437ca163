import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import type { Config } from '../../config/load.ts';
import type { Key } from '../../config/schema.ts';
import { asKeyPart } from '../../keys/file.ts';
import { currentKey } from '../../keys/key-identity.ts';
import { Attempt, type Requester } from '../../release/attempt.ts';
import { release } from '../../release/release.ts';
import { outlook } from '../../unlock/outlook.ts';
import { Refusal } from '../../util/refusal.ts';
import { oneLine } from '../../util/text.ts';
import { readFields } from '../body.ts';
import { isNavigation } from '../guard.ts';
import { askPage, keyPage } from '../pages/holder.ts';
import { type Page, show } from '../pages/layout.ts';
import { literalPath } from '../paths.ts';
import type { RouteContext, Services } from '../services.ts';
import { answerSelfCheck } from './self-check.ts';

export interface HolderState {
  /** Set once a holder has logged in: a page that refuses them may then say whom to contact. */
  holderConfig?: Config;
}

/** Throws for a key that is frozen, disabled or expired, as its button would. Nobody is told, and nothing recorded. */
function lookAt(asked: Key, requester: Requester, services: Services, stale: boolean): Page {
  new Attempt(asked, requester, services).requireActive();
  const { locks } = services.lockManager;
  const key = currentKey(asked, services.config()) ?? asked;
  const lock = locks.look(key);
  const prospects = key.unlock ? outlook(locks.get(key), key, locks.running.now()) : [];
  const button = services.buttons.issue(asked.id);
  return askPage({ key, lock, prospects, now: services.clock.wall(), button, stale }, requester.config);
}

async function answerBrowser(ctx: Koa, key: Key, requester: Requester, services: Services): Promise<void> {
  const posted = ctx.method === 'POST';
  const pressed = posted && services.buttons.redeem(key.id, (await readFields(ctx)).get('button'));
  if (!pressed) return show(ctx, lookAt(key, requester, services, posted), posted ? 409 : 200);
  try {
    show(ctx, keyPage(key, requester.config, await release(key, requester, services)));
  } catch (error) {
    if (!(error instanceof Refusal && error.code === 'locked')) throw error;
    show(ctx, lookAt(key, requester, services, false), error.status);
  }
}

/** A program's GET releases. A browser's GET only shows a button, whose POST does. */
async function keyRoute(ctx: Koa, key: Key, context: RouteContext): Promise<void> {
  if (answerSelfCheck(ctx, key.route, context)) return;
  const { config, guard, services } = context;
  const browser = isNavigation(ctx);
  const methods = browser ? ['GET', 'POST'] : ['GET'];
  const endpoint = { route: key.route, key_id: key.id, methods, allow_from: key.allow_from };
  const { source, password } = await guard.login(ctx, endpoint, [key]);
  (ctx.state as HolderState).holderConfig = config;
  const { format = 'json' } = ctx.query;
  if (format !== 'json' && format !== 'raw') throw new Refusal('bad_request', 'format must be json or raw');

  const requester = { source, password, client: oneLine(ctx.get('user-agent'), 120) || undefined, config };
  if (browser) return answerBrowser(ctx, key, requester, services);
  const { bytes, release_id, notified_backends } = await release(key, requester, services);
  const timestamp = services.clock.wall() / 1000;
  ctx.body =
    format === 'raw'
      ? bytes
      : { success: true, key_id: key.id, ...asKeyPart(bytes), timestamp, notified_backends, release_id };
}

export function addKeyRoutes(router: Router, context: RouteContext): void {
  for (const key of context.config.keys.values())
    router.all(literalPath(key.route), (ctx) => keyRoute(ctx, key, context));
}
