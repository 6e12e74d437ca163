import type { Context as Koa } from 'koa';
import { Refusal } from '../util/refusal.ts';

const MAX_BODY_BYTES = 4096;

/** Cron jobs post their log with a check-in. It is not read. */
export const MAX_CHECKIN_BYTES = 1024 * 1024;

/** `bytes` is NaN where the length is not known. */
export function limitBody(ctx: Koa, bytes: number, limit = MAX_BODY_BYTES): void {
  if (Number.isNaN(bytes) || bytes <= limit) return;
  ctx.set('Connection', 'close');
  throw new Refusal('too_large', `A request body may have ${limit} bytes`);
}

/** The fields of a form or of a JSON object, and then those of the query. */
export async function readFields(ctx: Koa): Promise<URLSearchParams> {
  let body = Buffer.alloc(0);
  try {
    for await (const chunk of ctx.req.iterator({ destroyOnReturn: false })) {
      body = Buffer.concat([body, chunk as Buffer]);
      limitBody(ctx, body.length);
    }
    const text = body.toString().trim();
    const fields = new URLSearchParams(text.startsWith('{') ? (JSON.parse(text) as Record<string, string>) : text);
    return new URLSearchParams([...fields, ...new URLSearchParams(ctx.querystring)]);
  } catch (error) {
    throw error instanceof Refusal ? error : new Refusal('bad_request', 'The body is not a whole form or JSON object');
  }
}

/** The one-time code of a request with these fields. Empty if it has none. */
export function oneTimeCode(ctx: Koa, fields: URLSearchParams): string {
  return (ctx.get('x-one-time-code') || fields.get('code') || '').trim();
}
