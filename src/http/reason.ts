import { isUtf8 } from 'node:buffer';
import type { Context as Koa } from 'koa';
import { normaliseReason } from '../notify/reason.ts';

/** The holder's reason, from the form field `reason` or else the header X-Reason. */
export function readReason(ctx: Koa, fields: URLSearchParams): string | undefined {
  // Node reads a header as Latin-1, which is what some clients send. curl sends UTF-8.
  const header = Buffer.from(ctx.get('x-reason'), 'latin1');
  return normaliseReason(fields.get('reason') || header.toString(isUtf8(header) ? 'utf8' : 'latin1'));
}
