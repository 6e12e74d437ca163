// Routes whose only login is a secret in the path. Neither can open a key: one checks in, the other denies.
import type { Context as Koa } from 'koa';
import { CHECKIN_ROUTE, DENY_ROUTE } from '../config/relations.ts';
import { sha256 } from '../keys/file.ts';
import { isNavigation } from './guard.ts';
import { show } from './pages/layout.ts';
import { deniedPage, denyPage } from './pages/request.ts';
import type { Site } from './parts.ts';

export async function checkInRoute(ctx: Koa, token: string, { config, guard, parts }: Site): Promise<void> {
  const door = { route: CHECKIN_ROUTE, methods: ['GET', 'POST'] };
  const source = guard.screen(ctx, door);
  const digest = sha256(token);
  const found = [...(config.owner?.checkin_tokens ?? [])].find(([, { hash }]) => hash.toLowerCase() === digest);
  const unknown = 'This check-in token is unknown or revoked';
  const [name, { allow_get, allow_from }] = await guard.token(source, door, found, unknown);
  guard.screen(ctx, { ...door, allow_from, methods: allow_get ? door.methods : ['POST'] });
  parts.store.db.transaction(() => {
    parts.keeper.locks.checkIn({ by: `token ${name}`, source });
    parts.store.table<number>('token').set(digest, parts.clock.wall());
  });
  ctx.body = { success: true };
}

/** Mail scanners and chat previews follow links, so GET only shows a button. */
export async function denyLinkRoute(ctx: Koa, token: string, { guard, parts }: Site): Promise<void> {
  const door = { route: DENY_ROUTE, methods: ['GET', 'POST'] };
  const source = guard.screen(ctx, door);
  // A right link passes any limit, so that nobody who shares the owner's address can block the veto.
  const { key, request } =
    parts.keeper.locks.findRequest(token) ??
    (await guard.token<never>(source, door, undefined, 'This link is not that of an open request'));
  const now = parts.clock.wall();
  if (ctx.method === 'GET') return show(ctx, denyPage(key, parts.keeper.look(key), now));
  const lock = parts.keeper.act(key, { type: 'deny', id: request.id }, { by: 'link', source });
  if (isNavigation(ctx)) show(ctx, deniedPage(key, lock, now));
  else ctx.body = { success: true, key_id: key.id, ...lock };
}
