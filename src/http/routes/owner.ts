import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import type { Owner } from '../../config/schema.ts';
import type { AuditEntry } from '../../store/audit.ts';
import { unlessBroken } from '../../store/faults.ts';
import type { Store } from '../../store/store.ts';
import type { Actor } from '../../unlock/stored-locks.ts';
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
  return unlessBroken(() => store.audit.recent(20)) ?? [];
}

export function addOwnerRoutes(router: Router, owner: Owner, context: RouteContext): void {
  const { actions, monitor, store } = context.services;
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
  action('checkin', (actor) => void actions.checkIn(actor));
  action('resume', (actor) => void actions.resume(actor));
  action('pause', async (actor, ctx) => {
    const fields = await readFields(ctx);
    return { paused_until: actions.pause(fields.get('until') || fields.get('for') || '', actor) };
  });
  for (const type of ['grant', 'deny'] as const)
    action(`keys/:id/${type}`, (actor, ctx) => actions.decide(ctx.params.id, type, actor));
  for (const [type, frozen] of [
    ['freeze', true],
    ['unfreeze', false],
  ] as const) {
    action(`keys/:id/${type}`, (actor, ctx) => {
      actions.setFrozen([ctx.params.id], frozen, actor);
      return { key_id: ctx.params.id, frozen };
    });
  }
}
