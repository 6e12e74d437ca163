import { isDeepStrictEqual } from 'node:util';
import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import type { Key } from '../../config/schema.ts';
import { currentKey } from '../../keys/key-identity.ts';
import type { LockView } from '../../unlock/view.ts';
import { INVALID_CREDENTIALS, Refusal } from '../../util/refusal.ts';
import { oneTimeCode, readFields } from '../body.ts';
import { isNavigation } from '../guard.ts';
import { goBack, show } from '../pages/layout.ts';
import { approvePage } from '../pages/request.ts';
import { literalPath } from '../paths.ts';
import type { RouteContext } from '../services.ts';

/** The id of the open request, which must be `wanted` if that is given. */
function requireRequest({ request }: LockView, wanted: string | null): string {
  if (request && (wanted === null || wanted === request.id)) return request.id;
  throw new Refusal('no_request', wanted ? 'That request is no longer open' : 'Nobody has asked for this key');
}

/** GET shows the open request and POST approves it: with the field `request`, only the one that was shown. */
async function approveRoute(ctx: Koa, key: Key, { guard, services }: RouteContext): Promise<void> {
  const endpoint = { route: `${key.route}/approve`, key_id: key.id, methods: ['GET', 'POST'] };
  const accounts = [...key.approvers].map(([username, { password_hash }]) => ({ username, password_hash }));
  const { source, username: name } = await guard.login(ctx, endpoint, accounts);
  const fields = await readFields(ctx);
  const { locks } = services.lockManager;
  const account = key.approvers.get(name);

  if (ctx.method === 'POST') {
    const shown = fields.get('request');
    const id = requireRequest(locks.look(key), shown);
    await services.codes.require({
      login: `the approver ${name} of ${key.id}`,
      account,
      code: oneTimeCode(ctx, fields),
      source,
    });
    // A reload or a denial may have come while the password and the code were checked.
    const current = currentKey(key, services.config())?.approvers.get(name);
    if (!isDeepStrictEqual(current, account)) throw INVALID_CREDENTIALS;
    requireRequest(locks.look(key), id);
    locks.act(key, { type: 'approve', name }, { by: 'approver', source });
    if (isNavigation(ctx)) return goBack(ctx, ctx.path.endsWith('/') ? './' : 'approve');
  }
  const lock = locks.look(key);
  if (isNavigation(ctx)) show(ctx, approvePage(key, lock, name, services.clock.wall()));
  else ctx.body = { success: true, key_id: key.id, ...lock };
}

export function addApproveRoutes(router: Router, context: RouteContext): void {
  for (const key of context.config.keys.values()) {
    if (key.approvers.size > 0)
      router.all(literalPath(`${key.route}/approve`), (ctx) => approveRoute(ctx, key, context));
  }
}
