import type { Context as Koa } from 'koa';
import { Refusal } from '../util/refusal.ts';

const MAX_BODY_BYTES = 4096;

export function limitBody(ctx: Koa, bytes: number): void {
  if (!(bytes > MAX_BODY_BYTES)) return;
  ctx.set('Connection', 'close');
  throw new Refusal('too_large', `A request body may have ${MAX_BODY_BYTES} bytes`);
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
