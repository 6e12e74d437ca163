import type { Context as Koa } from 'koa';
import { formatMetrics, METRICS_TYPE } from '../watch/metrics.ts';
import type { Site } from './parts.ts';

/** The health route and its metrics, by path. There are none without a password for them. */
export function healthRoutes({ config, guard, parts }: Site): [string, (ctx: Koa) => Promise<void>][] {
  const { health_route: route, health_username: username, health_password_hash: password_hash } = config.routes;
  if (!password_hash) return [];
  const login = (ctx: Koa): Promise<unknown> =>
    guard.login(ctx, { route, methods: ['GET'] }, [{ username, password_hash }]);

  async function health(ctx: Koa): Promise<void> {
    await login(ctx);
    const report = await parts.monitor.health.check({ greet: true });
    ctx.status = report.emergency_system_ready ? 200 : 503;
    ctx.body = report;
  }

  async function metrics(ctx: Koa): Promise<void> {
    await login(ctx);
    ctx.set('Content-Type', METRICS_TYPE);
    ctx.body = formatMetrics(parts.monitor.status());
  }

  return [
    [route, health],
    [`${route}/metrics`, metrics],
  ];
}
