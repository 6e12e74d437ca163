import { afterAll, beforeAll, expect, test } from 'vitest';
import { eventually, keyConfig, serveSite } from '../support/daemon.ts';
import { startHeartbeat } from '../support/monitor.ts';
import { startNtfy } from './support/ntfy.ts';

let ntfy;
beforeAll(async () => {
  ntfy = await startNtfy();
});
afterAll(() => ntfy?.stop());

/** Key `backup` alerts through `phone`, on the real server. The health backend is the stand-in inbox. */
async function serve(topic, token, monitor = {}) {
  const heartbeat = await startHeartbeat();
  const served = await serveSite({
    backends: { phone: { backend: 'ntfy', url: ntfy.url, topic, token, priority: 5 } },
    config: {
      keys: { backup: keyConfig('backup', { backends: ['phone'] }) },
      monitor: { ...heartbeat.monitor, ...monitor },
    },
  });
  return { ...served, heartbeat, titles: () => served.inbox.news().map(({ title }) => title) };
}

test('a removed token gives one incident and stops the heartbeat; a new one and a reload give one all-clear', async () => {
  const token = await ntfy.makeToken();
  const { site, daemon, inbox, heartbeat, titles } = await serve('revoked', token);
  await heartbeat.checks('up', 2);
  await ntfy.revokeToken(token);
  await heartbeat.checks('down', 15);
  expect(titles()).toEqual(['Incident: backend phone']);
  expect(inbox.news()[0].message).toMatch(/login refused.*HTTP 401.*\n.*released: backup/);
  expect(heartbeat.calls.slice(heartbeat.calls.indexOf('down'))).not.toContain('up');

  site.backends.phone.token = await ntfy.makeToken();
  site.save();
  await daemon.reload();
  await heartbeat.checks('up', 12);
  expect(titles()).toEqual(['Incident: backend phone', 'All clear: backend phone']);
  expect(await ntfy.messages('revoked')).toEqual([]);
  expect((await daemon.get('backup')).status).toBe(200);
});

test('a scheduled drill finds lost write access, which the probe cannot see', async () => {
  await ntfy.admin('access', ntfy.user, 'closed', 'deny');
  const { daemon, heartbeat, titles } = await serve('closed', ntfy.token, { drill_every: '2s' });
  await heartbeat.checks('up');
  await heartbeat.checks('down', 5);
  expect(titles().filter((title) => !title.startsWith('TEST'))).toEqual(['Incident: backend phone']);

  await ntfy.admin('access', ntfy.user, 'closed', 'write-only');
  await eventually(() => expect(titles()).toContain('All clear: backend phone'));
  await daemon.stop();
  const [first] = await ntfy.messages('closed');
  expect([first.title, first.priority ?? 3]).toEqual(['TEST: emergency-access drill', 3]);
});
