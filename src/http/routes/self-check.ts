import type { Context as Koa } from 'koa';
import { SELF_CHECK } from '../../monitor/public-address-prober.ts';
import type { RouteContext } from '../services.ts';

/** Answers the request that the self-check sends to `route` through the public address. Returns false for any other. */
export function answerSelfCheck(ctx: Koa, route: string, { guard, services }: RouteContext): boolean {
  const secret = ctx.querystring && ctx.query[SELF_CHECK];
  if (!secret || typeof secret !== 'string') return false;
  const proxyWarning = guard.clientAddress.proxyWarning(ctx.req, { clientMayBeLocal: true });
  const tunnelWarning = guard.clientAddress.proxyWarning(ctx.req);
  const arrival = { route, port: ctx.socket.remotePort, proxyWarning, tunnelWarning };
  if (!services.monitor.publicAddress.receive(secret, arrival)) return false;
  ctx.body = { success: true };
  return true;
}
