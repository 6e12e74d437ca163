import type { Context as Koa } from 'koa';
import { SELF_CHECK } from '../../monitor/public-address-prober.ts';
import type { RouteContext } from '../services.ts';

/** Answers the daemon's own look at `route` through the public address. False for any other request. */
export function answerSelfCheck(ctx: Koa, route: string, { guard, services }: RouteContext): boolean {
  const secret = ctx.querystring && ctx.query[SELF_CHECK];
  if (!secret || typeof secret !== 'string') return false;
  const arrival = { route, port: ctx.socket.remotePort, proxyWarning: guard.proxyWarning(ctx.req) };
  if (!services.monitor.publicAddress.receive(secret, arrival)) return false;
  ctx.body = { success: true };
  return true;
}
