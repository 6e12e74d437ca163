// The card test for programs. A browser's button posts to the key's own route instead: see key.ts.
import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import type { Key } from '../../config/schema.ts';
import { testCard } from '../../release/card-test.ts';
import { literalPath } from '../paths.ts';
import type { RouteContext } from '../services.ts';
import { requesterOf } from './key.ts';

async function cardTestRoute(ctx: Koa, key: Key, { config, guard, services }: RouteContext): Promise<void> {
  const endpoint = { route: key.route, key_id: key.id, methods: ['POST'], allow_from: key.allow_from };
  const login = await guard.login(ctx, endpoint, [key]);
  // `key test --dry-run` sends this header. Anybody may, since all it does is to leave `last_tested` as it is.
  const counted = ctx.get('x-counted') !== 'false';
  const requester = requesterOf(ctx, login, config);
  const notified_backends = await services.largeKeys.run(key, ctx.res, () =>
    testCard(key, requester, services, counted),
  );
  ctx.body = { success: true, key_id: key.id, tested: true, notified_backends };
}

/** Add these after all other routes, so that a route of the config that ends in /test keeps its path. */
export function addCardTestRoutes(router: Router, context: RouteContext): void {
  for (const key of context.config.keys.values()) {
    router.all(literalPath(`${key.route.replace(/\/$/, '')}/test`), (ctx) => cardTestRoute(ctx, key, context));
  }
}
