import type { Context as Koa } from 'koa';
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import { asKeyPart } from '../keys/file.ts';
import { Refusal } from '../refusal.ts';
import { release } from '../release.ts';
import { oneLine } from '../text.ts';
import type { Guard } from './guard.ts';
import type { Parts } from './parts.ts';

export async function keyRoute(ctx: Koa, key: Key, config: Config, guard: Guard, parts: Parts): Promise<void> {
  const door = { route: key.route, key_id: key.id, methods: ['GET'], allow_from: key.allow_from };
  const { source, password } = await guard.login(ctx, door, [key]);
  const { format = 'json' } = ctx.query;
  if (format !== 'json' && format !== 'raw') throw new Refusal('bad_request', 'format must be json or raw');

  const client = oneLine(ctx.get('user-agent'), 120) || undefined;
  const { bytes, release_id, notified_backends } = await release(key, { source, password, client, config }, parts);
  const timestamp = parts.clock.wall() / 1000;
  ctx.body =
    format === 'raw'
      ? bytes
      : { success: true, key_id: key.id, ...asKeyPart(bytes), timestamp, notified_backends, release_id };
}
