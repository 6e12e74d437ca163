import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import type { Key } from '../../config/schema.ts';
import { Refusal } from '../../util/refusal.ts';
import { readFields } from '../body.ts';
import { isNavigation } from '../guard.ts';
import { goBack, show } from '../pages/layout.ts';
import { approvePage } from '../pages/request.ts';
import { literalPath } from '../paths.ts';
import type { RouteContext } from '../services.ts';

/** GET shows the open request and POST approves it: with the field `request`, only the one that was shown. */
async function approveRoute(ctx: Koa, key: Key, { guard, services }: RouteContext): Promise<void> {
  const endpoint = { route: `${key.route}/approve`, key_id: key.id, methods: ['GET', 'POST'] };
  const accounts = [...key.approvers].map(([username, { password_hash }]) => ({ username, password_hash }));
  const { source, username: name } = await guard.login(ctx, endpoint, accounts);
  const shown = (await readFields(ctx)).get('request');
  let lock = services.lockManager.locks.look(key);

  if (ctx.method === 'POST') {
    if (!lock.request || (shown ?? lock.request.id) !== lock.request.id) {
      throw new Refusal('no_request', shown ? 'That request is no longer open' : 'Nobody has asked for this key');
    }
    lock = services.lockManager.locks.act(key, { type: 'approve', name }, { by: 'approver', source });
    if (isNavigation(ctx)) return goBack(ctx, ctx.path.endsWith('/') ? './' : 'approve');
  }
  if (isNavigation(ctx)) show(ctx, approvePage(key, lock, name, services.clock.wall()));
  else ctx.body = { success: true, key_id: key.id, ...lock };
}

export function addApproveRoutes(router: Router, context: RouteContext): void {
  for (const key of context.config.keys.values()) {
    if (key.approvers.size > 0)
      router.all(literalPath(`${key.route}/approve`), (ctx) => approveRoute(ctx, key, context));
  }
}
