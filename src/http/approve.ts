import type { Context as Koa } from 'koa';
import type { Key } from '../config/schema.ts';
import { Refusal } from '../refusal.ts';
import { readFields } from './body.ts';
import { isNavigation } from './guard.ts';
import { goBack, show } from './pages/layout.ts';
import { approvePage } from './pages/request.ts';
import type { Site } from './parts.ts';

/** GET shows the open request and POST approves it: with the field `request`, only the one that was shown. */
export async function approveRoute(ctx: Koa, key: Key, { guard, parts }: Site): Promise<void> {
  const door = { route: `${key.route}/approve`, key_id: key.id, methods: ['GET', 'POST'] };
  const accounts = [...key.approvers].map(([username, { password_hash }]) => ({ username, password_hash }));
  const { source, username: name } = await guard.login(ctx, door, accounts);
  const shown = (await readFields(ctx)).get('request');
  let lock = parts.keeper.look(key);

  if (ctx.method === 'POST') {
    if (!lock.request || (shown ?? lock.request.id) !== lock.request.id) {
      throw new Refusal('no_request', shown ? 'That request is no longer open' : 'Nobody has asked for this key');
    }
    lock = parts.keeper.act(key, { type: 'approve', name }, { by: 'approver', source });
    if (isNavigation(ctx)) return goBack(ctx, ctx.path.endsWith('/') ? './' : 'approve');
  }
  if (isNavigation(ctx)) show(ctx, approvePage(key, lock, name, parts.clock.wall()));
  else ctx.body = { success: true, key_id: key.id, ...lock };
}
