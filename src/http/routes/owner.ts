import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import type { Owner } from '../../config/schema.ts';
import type { AuditEntry } from '../../store/audit.ts';
import { StoreError } from '../../store/database.ts';
import type { Store } from '../../store/store.ts';
import { lockedKey, pauseLength } from '../../unlock/owner.ts';
import type { Actor } from '../../unlock/stored-locks.ts';
import { formatTime } from '../../util/time.ts';
import { readFields } from '../body.ts';
import { isNavigation } from '../guard.ts';
import { goBack, show } from '../pages/layout.ts';
import { ownerPage } from '../pages/owner.ts';
import { literalPath } from '../paths.ts';
import type { RouteContext } from '../services.ts';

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

export function addOwnerRoutes(router: Router, owner: Owner, context: RouteContext): void {
  const { lockManager, monitor, store, clock } = context.services;
  const login = async (ctx: Koa, method: string): Promise<Actor> => {
    const { source } = await context.guard.login(ctx, { route: owner.route, methods: [method] }, [owner]);
    return { by: 'owner', source };
  };
  const action = (path: string, act: Action): void => {
    router.all(literalPath(owner.route, `/${path}`), async (ctx) => {
      const answer = await act(await login(ctx, 'POST'), ctx);
      const steps = path.split('/');
      if (isNavigation(ctx)) goBack(ctx, `./${'../'.repeat(steps.length - 1)}?done=${steps.at(-1)}`);
      else ctx.body = { success: true, ...answer };
    });
  };

  router.all(literalPath(owner.route), async (ctx) => {
    await login(ctx, 'GET');
    const status = monitor.status();
    if (isNavigation(ctx)) show(ctx, ownerPage(status, recentEntries(store), ctx));
    else ctx.body = status;
  });
  action('checkin', (actor) => void lockManager.locks.checkIn(actor));
  action('resume', (actor) => void lockManager.locks.checkIn(actor, 0));
  action('pause', async (actor, ctx) => {
    const fields = await readFields(ctx);
    const length = pauseLength(fields.get('until') || fields.get('for') || '', clock.wall());
    lockManager.locks.checkIn(actor, length);
    return { paused_until: formatTime(clock.wall() + length) };
  });
  for (const type of ['grant', 'deny'] as const) {
    action(`keys/:id/${type}`, (actor, ctx) => {
      const key = lockedKey(ctx.params.id, context.services.config());
      return { key_id: key.id, ...lockManager.act(key, { type }, actor) };
    });
  }
}
