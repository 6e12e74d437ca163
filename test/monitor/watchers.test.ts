import { expect, test } from 'vitest';
import { recordPoll } from '../../src/monitor/watchers.ts';
import { DAY } from '../../src/util/time.ts';
import { hostSite, makeSite, PASSWORD } from '../support/daemon.ts';
import { json } from '../support/keys.ts';
import { simulate, startHeartbeat } from '../support/monitor.ts';

const ADVICE = /Nothing outside watches this host.*monitor\.heartbeat_url/;

test('check and status say that nothing watches the host, until another host polls it with the login', async () => {
  const { site, daemon } = await hostSite();
  const outside = { 'x-forwarded-for': '192.0.2.7' };
  await daemon.get('health');
  await daemon.request('/health/metrics', { headers: outside });
  for (const result of await Promise.all([site.cli(['check']), site.cli(['status'])])) {
    expect(result).toMatchObject({ code: 0, stdout: expect.stringMatching(ADVICE) });
  }

  await daemon.request('/health/metrics', { auth: `health:${PASSWORD}`, headers: outside });
  await daemon.stop();
  for (const result of await Promise.all([json(site, ['check']), json(site, ['status'])])) {
    expect(result).not.toHaveProperty('unwatched');
  }
});

test('a heartbeat counts as a watcher', async () => {
  const site = await makeSite({ config: { monitor: (await startHeartbeat()).monitor } });
  expect(await json(site, ['status'])).not.toHaveProperty('unwatched');
});

test('a watcher that has stopped polling counts for two days', async () => {
  const world = await simulate({ config: { monitor: { interval: '1d' } } });
  recordPoll(world, '192.0.2.7', 'Prometheus');
  await world.pass(1.9 * DAY);
  expect(world.monitor.status().unwatched).toBeUndefined();
  await world.pass(0.2 * DAY);
  expect(world.monitor.status().unwatched).toMatch(ADVICE);
});
