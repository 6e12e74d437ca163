import { isDeepStrictEqual } from 'node:util';
import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import type { Key } from '../../config/schema.ts';
import { currentKey } from '../../keys/key-identity.ts';
import type { LockView } from '../../unlock/view.ts';
import { INVALID_CREDENTIALS, Refusal } from '../../util/refusal.ts';
import { approverAccounts } from '../accounts.ts';
import { readFields } from '../body.ts';
import { isBrowser } from '../browser.ts';
import { acceptCode } from '../one-time-code.ts';
import { goBack, show } from '../pages/layout.ts';
import { approvePage } from '../pages/request.ts';
import { literalPath } from '../paths.ts';
import type { RouteContext } from '../services.ts';

/** Returns the id of the open request. Throws if there is none, or if `wanted` names another. */
function requireRequest({ request }: LockView, wanted: string | null): string {
  if (request && (wanted === null || wanted === request.id)) return request.id;
  throw new Refusal('no_request', wanted ? 'That request is no longer open' : 'Nobody has asked for this key');
}

/** GET shows the open request, and POST approves it. With the field `request`, it approves only that request. */
async function approveRoute(ctx: Koa, key: Key, { guard, services }: RouteContext): Promise<void> {
  const endpoint = { route: `${key.route}/approve`, key_id: key.id, methods: ['GET', 'POST'] };
  const { source, username: name } = await guard.login(ctx, endpoint, approverAccounts(key));
  const fields = await readFields(ctx);
  const { locks } = services.lockManager;
  const account = key.approvers.get(name);

  if (ctx.method === 'POST') {
    const shown = fields.get('request');
    const id = requireRequest(locks.look(key), shown);
    const login = `the approver ${name} of ${key.id}`;
    if (!(await acceptCode(ctx, fields, services.codes, { login, account, source }))) return;
    // A reload or a denial may have come while the password and the code were checked.
    const current = currentKey(key, services.config())?.approvers.get(name);
    if (!isDeepStrictEqual(current, account)) throw INVALID_CREDENTIALS;
    requireRequest(locks.look(key), id);
    locks.act(key, { type: 'approve', name }, { by: 'approver', source });
    if (isBrowser(ctx)) return goBack(ctx, ctx.path.endsWith('/') ? './' : 'approve');
  }
  const lock = locks.look(key);
  if (isBrowser(ctx)) show(ctx, approvePage(key, lock, name, services.clock.wall()));
  else ctx.body = { success: true, key_id: key.id, ...lock };
}

export function addApproveRoutes(router: Router, context: RouteContext): void {
  for (const key of context.config.keys.values()) {
    if (key.approvers.size > 0)
      router.all(literalPath(`${key.route}/approve`), (ctx) => approveRoute(ctx, key, context));
  }
}
