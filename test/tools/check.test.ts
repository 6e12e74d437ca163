import { expect, onTestFinished, test } from 'vitest';
import { keyConfig, makeSite } from '../support/daemon.ts';
import { startProvider, TYPES } from '../support/providers/index.ts';

test('probes every type of backend without sending a message', async () => {
  const providers = await Promise.all(TYPES.map((type) => startProvider(type)));
  for (const provider of providers) onTestFinished(provider.close);
  const site = await makeSite({
    backends: Object.fromEntries(TYPES.map((type, i) => [type, providers[i].section])),
    config: { keys: { backup: keyConfig('backup', { backends: TYPES }) }, notifications: { timeout: '45s' } },
  });
  const { code, stdout, stderr } = await site.cli(['check']);
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/^ntfy +ntfy +ok +connection, login +write access$/m);
  expect(stdout).toMatch(/^slack_webhook +slack_webhook +unverified /m);
  expect([...site.inbox.messages, ...providers.flatMap(({ tries }) => tries)]).toEqual([]);
});

test('exits 1 with the cause, and records nothing', async () => {
  const site = await makeSite();
  site.inbox.modes.b = 401;
  const { code, stdout, stderr } = await site.cli(['check', '--json']);
  expect([code, stderr]).toEqual([1, 'Not ready:\n  backend b (login refused): HTTP 401: refused\n']);
  expect(JSON.parse(stdout)).toMatchObject({ status: 'error', key_backends_status: { backup: { success: false } } });
  expect(JSON.parse((await site.cli(['status', '--json'])).stdout).ready).toBe(true);
});
