import type { Context as Koa } from 'koa';
import type Router from 'koa-router';
import { formatMetrics, METRICS_TYPE } from '../../monitor/metrics.ts';
import { literalPath } from '../paths.ts';
import type { RouteContext } from '../services.ts';

/** The health route and its metrics. There are none without a password for them. */
export function addHealthRoutes(router: Router, { config, guard, services }: RouteContext): void {
  const { health_route: route, health_username: username, health_password_hash: password_hash } = config.routes;
  if (!password_hash) return;
  const login = (ctx: Koa): Promise<unknown> =>
    guard.login(ctx, { route, methods: ['GET', 'HEAD'] }, [{ username, password_hash }]);

  async function health(ctx: Koa): Promise<void> {
    await login(ctx);
    const report = await services.monitor.health.check({ greet: ctx.method === 'GET' });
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
