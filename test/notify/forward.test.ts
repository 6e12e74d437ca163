import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventually, keyConfig, serveSite } from '../support/daemon.ts';

const keys = { off: keyConfig('off', { disabled: true }), backup: keyConfig('backup') };
const LOG = /^emergency-access log/;

test('forwards lines from log_level up in one batch, and copies the log to log_file', async () => {
  const { daemon, inbox, site } = await serveSite({ config: { keys, files: { log_file: 'daemon.log' } } });
  await daemon.get('backup');
  await Promise.all([daemon.get('off'), daemon.get('off')]);
  await eventually(() => expect(inbox.to('health', LOG)).toHaveLength(1));
  const [{ message, priority }] = inbox.to('health', LOG);
  expect(message).toContain('WARNING: Refused off to 127.0.0.1: This key is disabled (2 times)');
  expect([message.includes('Released'), priority]).toEqual([false, 3]);
  await daemon.stop();
  expect(readFileSync(join(site.dir, 'daemon.log'), 'utf8')).toBe(daemon.output);
});

test('a release does not wait for forwarding that hangs', async () => {
  const notifications = { log_level: 'info', timeout: '5m' };
  const { daemon, inbox } = await serveSite({ config: { keys, notifications } });
  inbox.modes.health = () => new Promise(() => {});
  await eventually(() => expect(inbox.to('health', /INFO: Listening/)).toHaveLength(1));
  expect((await daemon.get('backup')).status).toBe(200);
});
