import type { Context as Koa } from 'koa';
import type { Key } from '../config/schema.ts';
import { asKeyPart } from '../keys/file.ts';
import { Refusal } from '../refusal.ts';
import { release } from '../release.ts';
import { oneLine } from '../text.ts';
import { readFields } from './body.ts';
import { isNavigation } from './guard.ts';
import { askPage, keyPage } from './pages/holder.ts';
import { show } from './pages/layout.ts';
import type { Site } from './parts.ts';

/** A program's GET releases. A browser's GET only shows a button, whose POST does. */
export async function keyRoute(ctx: Koa, key: Key, { config, guard, parts }: Site): Promise<void> {
  const browser = isNavigation(ctx);
  const methods = browser ? ['GET', 'POST'] : ['GET'];
  const door = { route: key.route, key_id: key.id, methods, allow_from: key.allow_from };
  const { source, password } = await guard.login(ctx, door, [key]);
  const { format = 'json' } = ctx.query;
  if (format !== 'json' && format !== 'raw') throw new Refusal('bad_request', 'format must be json or raw');

  const posted = ctx.method === 'POST';
  if (browser && !(posted && parts.buttons.redeem(key.id, (await readFields(ctx)).get('button')))) {
    const view = { lock: parts.keeper.look(key), button: parts.buttons.issue(key.id), stale: posted };
    return show(ctx, askPage(key, config, view, parts.clock.wall()), posted ? 409 : 200);
  }

  const client = oneLine(ctx.get('user-agent'), 120) || undefined;
  const released = await release(key, { source, password, client, config }, parts);
  if (browser) return show(ctx, keyPage(key, released));
  const { bytes, release_id, notified_backends } = released;
  const timestamp = parts.clock.wall() / 1000;
  ctx.body =
    format === 'raw'
      ? bytes
      : { success: true, key_id: key.id, ...asKeyPart(bytes), timestamp, notified_backends, release_id };
}
