import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import type { Key } from '../../config/schema.ts';
import { asKeyPart } from '../../keys/file.ts';
import { release } from '../../release/release.ts';
import { Refusal } from '../../util/refusal.ts';
import { oneLine } from '../../util/text.ts';
import { readFields } from '../body.ts';
import { isNavigation } from '../guard.ts';
import { askPage, keyPage } from '../pages/holder.ts';
import { show } from '../pages/layout.ts';
import { literalPath } from '../paths.ts';
import type { RouteContext } from '../services.ts';
import { answerSelfCheck } from './self-check.ts';

/** A program's GET releases. A browser's GET only shows a button, whose POST does. */
async function keyRoute(ctx: Koa, key: Key, context: RouteContext): Promise<void> {
  if (answerSelfCheck(ctx, key.route, context)) return;
  const { config, guard, services } = context;
  const browser = isNavigation(ctx);
  const methods = browser ? ['GET', 'POST'] : ['GET'];
  const endpoint = { route: key.route, key_id: key.id, methods, allow_from: key.allow_from };
  const { source, password } = await guard.login(ctx, endpoint, [key]);
  const { format = 'json' } = ctx.query;
  if (format !== 'json' && format !== 'raw') throw new Refusal('bad_request', 'format must be json or raw');

  const posted = ctx.method === 'POST';
  if (browser && !(posted && services.buttons.redeem(key.id, (await readFields(ctx)).get('button')))) {
    const view = { lock: services.lockManager.locks.look(key), button: services.buttons.issue(key.id), stale: posted };
    return show(ctx, askPage(key, config, view, services.clock.wall()), posted ? 409 : 200);
  }

  const client = oneLine(ctx.get('user-agent'), 120) || undefined;
  const released = await release(key, { source, password, client, config }, services);
  if (browser) return show(ctx, keyPage(key, released));
  const { bytes, release_id, notified_backends } = released;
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
