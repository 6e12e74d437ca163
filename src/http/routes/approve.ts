import { isDeepStrictEqual } from 'node:util';
import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import { hasRejectRoute } from '../../config/relations.ts';
import type { Key } from '../../config/schema.ts';
import { currentKey } from '../../keys/key-identity.ts';
import type { LockView } from '../../unlock/view.ts';
import { INVALID_CREDENTIALS, Refusal } from '../../util/refusal.ts';
import { approverAccounts } from '../accounts.ts';
import { readFields } from '../body.ts';
import { isBrowser } from '../browser.ts';
import { acceptCode } from '../one-time-code.ts';
import { goBack, show } from '../pages/layout.ts';
import { approvePage, rejectedPage } from '../pages/request.ts';
import { literalPath } from '../paths.ts';
import type { RouteContext } from '../services.ts';
import { ALREADY_DENIED } from './deny-link.ts';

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
  const rejectUrl = ctx.path.endsWith('/') ? '../reject' : 'reject';
  if (isBrowser(ctx)) show(ctx, approvePage(key, lock, name, services.clock.wall(), rejectUrl));
  else ctx.body = { success: true, key_id: key.id, ...lock };
}

/** Ends the open request, as its deny link does. It can only close the key, so it needs no one-time code. */
async function rejectRoute(ctx: Koa, key: Key, { guard, services }: RouteContext): Promise<void> {
  // With the same realm, a browser sends the login of the approver's page without asking for it again.
  const endpoint = { route: `${key.route}/reject`, realm: `${key.route}/approve`, key_id: key.id, methods: ['POST'] };
  const { source, username: approver } = await guard.login(ctx, endpoint, approverAccounts(key));
  const fields = await readFields(ctx);
  const { locks } = services.lockManager;
  // A reload may have come while the password was checked.
  const current = currentKey(key, services.config());
  const account = current?.approvers.get(approver);
  if (!current || account?.password_hash !== key.approvers.get(approver)?.password_hash) throw INVALID_CREDENTIALS;
  if (!account?.can_reject) throw new Refusal('reject_not_allowed', 'This approver may not reject a request');

  let lock = locks.look(key);
  const already = !lock.request && lock.state === 'denied';
  if (!already) {
    const id = requireRequest(lock, fields.get('request'));
    lock = locks.act(key, { type: 'deny', id, approver }, { by: 'approver', source });
  }
  if (isBrowser(ctx)) return show(ctx, rejectedPage(key, lock, services.clock.wall(), already));
  ctx.body = { success: true, key_id: key.id, ...lock, ...(already && ALREADY_DENIED) };
}

export function addApproveRoutes(router: Router, context: RouteContext): void {
  for (const key of context.config.keys.values()) {
    if (key.approvers.size > 0)
      router.all(literalPath(`${key.route}/approve`), (ctx) => approveRoute(ctx, key, context));
    if (hasRejectRoute(key)) router.all(literalPath(`${key.route}/reject`), (ctx) => rejectRoute(ctx, key, context));
  }
}
