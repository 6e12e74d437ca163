import type { Context as Koa } from 'koa';
import Router from 'koa-router';
import { CHECKIN_ROUTE, DENY_ROUTE } from '../config/relations.ts';
import type { Owner } from '../config/schema.ts';
import type { AuditEntry } from '../store/audit.ts';
import { StoreError } from '../store/database.ts';
import type { Store } from '../store/store.ts';
import { formatTime } from '../time.ts';
import type { Actor } from '../unlock/locks.ts';
import { lockedKey, pauseLength } from '../unlock/owner.ts';
import { readFields } from './body.ts';
import { isNavigation } from './guard.ts';
import { goBack, show } from './pages/layout.ts';
import { ownerPage } from './pages/owner.ts';
import type { Site } from './parts.ts';
import { checkInRoute, denyLinkRoute } from './tokens.ts';

/** Returns what the JSON answer adds to `success`. */
type Action = (actor: Actor, ctx: Koa) => object | undefined | Promise<object>;

/** The page is of most use when the database is the fault, and then its status says so. */
function recentEntries(store: Store): AuditEntry[] {
  try {
    return store.audit.recent(20);
  } catch (error) {
    if (error instanceof StoreError) return [];
    throw error;
  }
}

/** The routes that an `owner` section adds. The guard, not the router, judges each one's method. */
export function ownerRoutes(owner: Owner, site: Site): Router {
  const { keeper, monitor, store, clock } = site.parts;
  const router = new Router();
  const base = encodeURI(owner.route).replace(/[^\w/%-]/g, '\\$&'); // Text, not a pattern.
  const login = async (ctx: Koa, method: string): Promise<Actor> => {
    const { source } = await site.guard.login(ctx, { route: owner.route, methods: [method] }, [owner]);
    return { by: 'owner', source };
  };
  const action = (path: string, act: Action): void => {
    router.all(`${base}/${path}`, async (ctx) => {
      const answer = await act(await login(ctx, 'POST'), ctx);
      const steps = path.split('/');
      if (isNavigation(ctx)) goBack(ctx, `./${'../'.repeat(steps.length - 1)}?done=${steps.at(-1)}`);
      else ctx.body = { success: true, ...answer };
    });
  };

  router.all(base, async (ctx) => {
    await login(ctx, 'GET');
    const status = monitor.status();
    if (isNavigation(ctx)) show(ctx, ownerPage(status, recentEntries(store), ctx));
    else ctx.body = status;
  });
  action('checkin', (actor) => void keeper.locks.checkIn(actor));
  action('resume', (actor) => void keeper.locks.checkIn(actor, 0));
  action('pause', async (actor, ctx) => {
    const fields = await readFields(ctx);
    const length = pauseLength(fields.get('until') || fields.get('for') || '', clock.wall());
    keeper.locks.checkIn(actor, length);
    return { paused_until: formatTime(clock.wall() + length) };
  });
  for (const type of ['grant', 'deny'] as const) {
    action(`keys/:id/${type}`, (actor, ctx) => {
      const key = lockedKey(ctx.params.id, site.parts.config());
      return { key_id: key.id, ...keeper.act(key, { type }, actor) };
    });
  }
  router.all(`${CHECKIN_ROUTE}/:token`, (ctx) => checkInRoute(ctx, ctx.params.token ?? '', site));
  router.all(`${DENY_ROUTE}/:token`, (ctx) => denyLinkRoute(ctx, ctx.params.token ?? '', site));
  return router;
}
