import type { Context as Koa } from 'koa';

/**
 * Lets any origin call the route, and returns true if it has answered a preflight request. This is for the buttons in
 * alerts, which ntfy's web app posts from its own origin. The link is the whole login, so other sites gain nothing.
 */
export function answerPreflight(ctx: Koa): boolean {
  ctx.set('Access-Control-Allow-Origin', '*');
  if (ctx.method !== 'OPTIONS') return false;
  ctx.set({ 'Access-Control-Allow-Methods': 'POST', 'Access-Control-Allow-Headers': '*' });
  ctx.status = 204;
  return true;
}
