import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { DAY } from '../../src/util/time.ts';
import { cli, tempDir } from '../support/cli.ts';
import { startDaemon } from '../support/daemon.ts';
import { startInbox } from '../support/inbox.ts';
import { expectRefused, fetchKey, json, snapshot } from '../support/keys.ts';

async function emptySite(name = 'config.yaml') {
  const [dir, inbox] = [tempDir(), await startInbox()];
  const file = join(dir, 'etc', name);
  const backend = ['--type', 'ntfy', '--set', `url=${inbox.url}`, '--set', 'topic=007'];
  return { dir, file, inbox, backend, cli: (args, options) => cli([...args, '--config', file], options) };
}

test.each(['config.yaml', 'config.json'])('from nothing to a release and a health check, in %s', async (name) => {
  const site = await emptySite(name);
  const init = ['init', '--port', '0', '--name', 'phone', ...site.backend, '--set', 'token=tk_secret_007'];
  const { health } = await json(site, init);
  expect(site.inbox.to('007', /TEST/)).toHaveLength(1);
  expect(loadConfig(site.file)).toMatchObject({
    notifications: { health_backends: ['phone'], health_message_interval: DAY },
    monitor: { drill_every: 30 * DAY },
  });
  const key = await json(site, ['key', 'add', 'first', '--generate', 'api', '--backends', 'phone']);
  await expectRefused(site, init, 1, 'exists already');
  const files = snapshot(join(site.dir, 'etc'));
  expect(files[name]).toMatch(name.endsWith('json') ? /^{\n {2}"version": 1,/ : /^version: 1$/m);
  expect(files['health.curl']).toContain(`user = "${health.username}:${health.password}"`);

  const daemon = await startDaemon(site.file);
  expect((await fetchKey(daemon, key)).status).toBe(200);
  const { status, text } = await fetchKey(daemon, { route: '/health-check', ...health });
  expect(status, text).toBe(200);
});

test('writes nothing for a wrong option, and keeps the config when only the test alert fails', async () => {
  const site = await emptySite();
  await expectRefused(site, ['init', ...site.backend, '--set', 'priorty=5'], 1, 'Did you mean priority?');
  site.inbox.modes['007'] = 403;
  const { code, stderr } = await site.cli(['init', ...site.backend]);
  expect([code, stderr]).toEqual([1, expect.stringContaining('drill --backends ntfy')]);
  expect(loadConfig(site.file).backends.has('ntfy')).toBe(true);
});

test('a backend may come later: its secret from stdin, and the first one takes the health messages', async () => {
  const site = await emptySite();
  await json(site, ['init']);
  const add = (name) => ['backend', 'add', name, ...site.backend, '--secret', 'token'];
  await json(site, [...add('one'), '--test'], { input: 'tk_first\n' });
  await json(site, add('two'), { input: 'tk_second' });
  expect(site.inbox.messages).toHaveLength(1);
  expect(loadConfig(site.file).secrets).toContain('tk_first');
  expect(await json(site, ['backend', 'list'])).toEqual([
    { name: 'one', type: 'ntfy', used_by: ['health'] },
    { name: 'two', type: 'ntfy', used_by: [] },
  ]);
  await expectRefused(site, add('two'), 1, 'already', { input: 'tk_third' });
  const { stderr } = await expectRefused(site, add('three'), 1, 'three.token', { input: 'tk with spaces' });
  expect(stderr).not.toContain('tk with spaces');
});
