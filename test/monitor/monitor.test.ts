import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { seal } from '../../src/keys/seal.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { eventually, hostSite, KEY_TEXT, keyConfig, makeSite, PASSWORD, writeFiles } from '../support/daemon.ts';
import { QUICK, startHeartbeat } from '../support/monitor.ts';
import { startProvider } from '../support/providers/index.ts';

const news = (inbox) => inbox.news().filter(({ topic }) => topic === 'health');
const titles = (inbox) => news(inbox).map(({ title }) => title);

test('reports an incident only once, unless it blocks more keys', async () => {
  const heartbeat = await startHeartbeat();
  const { site, daemon, inbox } = await hostSite({ config: { monitor: heartbeat.monitor } });
  inbox.modes.a = 403;
  expect((await daemon.get('backup')).status).toBe(503);
  await heartbeat.checks('down', 12); // Longer than log forwarding waits.
  await daemon.stop();
  const again = await site.start();
  await heartbeat.checks('down', 3);
  expect(titles(inbox)).toEqual(['Incident: backend a']);

  site.config.keys.second = keyConfig('second');
  site.save();
  await again.reload();
  await eventually(() => expect(inbox.to('health', /further keys[\s\S]*: backup, second/)).toHaveLength(1));
  await heartbeat.checks('down', 3);
  expect(news(inbox).map(({ priority }) => priority)).toEqual([3, 3]);
});

test('a release that fails although the probe passes is an incident, until a real message gets through', async () => {
  const slack = await startProvider('slack');
  onTestFinished(slack.close);
  const heartbeat = await startHeartbeat();
  const { daemon, inbox } = await hostSite({
    backends: { a: slack.section },
    config: { monitor: { ...heartbeat.monitor, failing_interval: '1h' } },
  });
  slack.fault = 'no content';
  expect((await daemon.get('backup')).status).toBe(503);
  await heartbeat.checks('down', 4);
  slack.fault = undefined;
  expect(titles(inbox)).toEqual(['Incident: backend a']);
  expect((await daemon.get('health')).json.details).toEqual([expect.stringContaining('its last message failed')]);

  expect((await daemon.get('backup')).status).toBe(200);
  await eventually(() => expect(inbox.to('health', /All clear: backend a/)).toHaveLength(1));
});

test('a failed release is an incident at once, even if its key file is back by the check', async () => {
  const { site, daemon, inbox } = await hostSite({ config: { monitor: { ...QUICK, interval: '1h' } } });
  const [file, away] = ['key.txt', 'away.txt'].map((name) => join(site.dir, name));
  renameSync(file, away);
  expect((await daemon.get('backup')).json.code).toBe('key_unreadable');
  renameSync(away, file);
  await eventually(() => expect(titles(inbox)).toEqual(['Incident: key file backup', 'All clear: key file backup']));
});

test('a sealed key that its password does not open is an incident until it is sealed again', async () => {
  const [wrong, right] = await Promise.all(['another', PASSWORD].map((word) => seal(Buffer.from(KEY_TEXT), word)));
  const heartbeat = await startHeartbeat();
  const { site, daemon, inbox } = await hostSite({
    config: {
      monitor: heartbeat.monitor,
      keys: { backup: keyConfig('backup', { sealed: true, sha256: sha256(wrong) }) },
    },
    files: { 'key.txt': wrong },
  });
  expect((await daemon.get('backup')).json.code).toBe('key_unreadable');
  await heartbeat.checks('down', 5);
  writeFiles(site.dir, { 'key.txt': right });
  site.config.keys.backup.sha256 = sha256(right);
  site.save();
  await daemon.reload();
  await eventually(() => expect(titles(inbox)).toEqual(['Incident: key file backup', 'All clear: key file backup']));
});

test('reports a damaged database only once, although nothing can be stored', async () => {
  const heartbeat = await startHeartbeat();
  const files = { 'state/state.db': 'not a database '.repeat(100) };
  const { site, inbox } = await hostSite({ config: { monitor: heartbeat.monitor }, files });
  await heartbeat.checks('down', 5);
  expect(inbox.messages).toMatchObject([
    { title: 'Incident: database file, database', message: expect.stringContaining('damaged') },
  ]);
  const { ready, keys } = JSON.parse((await site.cli(['status', '--json'])).stdout);
  expect([ready, keys[0].reasons]).toEqual([false, [expect.stringContaining('damaged')]]);
});

test('a probe that hangs delays neither a release nor a stop', async () => {
  let probed = false;
  const site = await makeSite({ config: { notifications: { timeout: '5m' } } });
  Object.defineProperty(site.inbox.modes, 'health', {
    get() {
      probed = true;
      return 'hang';
    },
  });
  const daemon = await site.start();
  await eventually(() => expect(probed).toBe(true));
  expect((await daemon.get('backup')).status).toBe(200);
  expect(await daemon.stop()).toEqual([0, null]);
});
