import type { Context as Koa } from 'koa';
import { Refusal } from '../util/refusal.ts';

const MAX_BODY_BYTES = 4096;

/** Cron jobs often post their log with a check-in. That body is accepted, but not read. */
export const MAX_CHECKIN_BYTES = 1024 * 1024;

/** Throws `too_large` if `bytes` is over the limit. It is NaN where the length is not known yet. */
export function limitBody(ctx: Koa, bytes: number, limit = MAX_BODY_BYTES): void {
  if (Number.isNaN(bytes) || bytes <= limit) return;
  ctx.set('Connection', 'close');
  throw new Refusal('too_large', `A request body may have at most ${limit} bytes`);
}

/** The fields of the body, which is a form or a JSON object. */
export async function readBody(ctx: Koa): Promise<URLSearchParams> {
  let body = Buffer.alloc(0);
  try {
    for await (const chunk of ctx.req.iterator({ destroyOnReturn: false })) {
      body = Buffer.concat([body, chunk as Buffer]);
      limitBody(ctx, body.length);
    }
    const text = body.toString().trim();
    return new URLSearchParams(text.startsWith('{') ? (JSON.parse(text) as Record<string, string>) : text);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw new Refusal('bad_request', 'The body is not a complete form or JSON object');
  }
}

/** The fields of the body, followed by those of the query. */
export async function readFields(ctx: Koa): Promise<URLSearchParams> {
  return new URLSearchParams([...(await readBody(ctx)), ...new URLSearchParams(ctx.querystring)]);
}
