import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import { formatMetrics, METRICS_TYPE } from '../../monitor/metrics.ts';
import { recordPoll } from '../../monitor/watchers.ts';
import { healthAccounts } from '../accounts.ts';
import { literalPath } from '../paths.ts';
import type { RouteContext } from '../services.ts';

/** Adds the health route and its metrics, if they have a password. */
export function addHealthRoutes(router: Router, { config, guard, services }: RouteContext): void {
  const route = config.routes.health_route;
  const accounts = healthAccounts(config);
  if (accounts.length === 0) return;

  async function login(ctx: Koa): Promise<void> {
    const { source } = await guard.login(ctx, { route, methods: ['GET', 'HEAD'] }, accounts);
    recordPoll(services, source, ctx.get('User-Agent'));
  }

  async function health(ctx: Koa): Promise<void> {
    await login(ctx);
    const report = await services.monitor.health.check({ sendMessage: ctx.method === 'GET' });
    ctx.status = report.emergency_system_ready ? 200 : 503;
    ctx.body = report;
  }

  async function metrics(ctx: Koa): Promise<void> {
    await login(ctx);
    ctx.set('Content-Type', METRICS_TYPE);
    ctx.body = formatMetrics(services.monitor.status());
  }

  router.all(literalPath(route), health);
  router.all(literalPath(`${route}/metrics`), metrics);
}
