// What every command does with a failure, and with a flag that is given twice.
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { hostSite, makeSite } from '../support/daemon.ts';

const run = (site, command) => site.cli([...command.split(' '), '--json']);

test('with --json, a failure is one JSON document with a code', async () => {
  const site = await makeSite();
  for (const [command, status, code] of [
    ['key list --nonsense', 2, 'usage'],
    ['key add backup --generate hex', 1, 'already_exists'],
    ['backend set nope topic=x', 1, 'not_found'],
    ['key set backup backends=nope', 1, 'edit_refused'],
    ['reload', 1, 'daemon_not_running'],
  ]) {
    const result = await run(site, command);
    expect([result.code, JSON.parse(result.stdout)]).toEqual([
      status,
      { success: false, code, error: expect.any(String) },
    ]);
  }
});

test('a failure after a saved edit keeps the fields of its result', async () => {
  const site = await makeSite();
  site.inbox.modes.moved = 403;
  const { stdout } = await run(site, 'backend set a topic=moved --test');
  expect(JSON.parse(stdout)).toMatchObject({ success: false, code: 'notification_failed', name: 'a', changed: true });
});

test('a failure after a new password leaves that on stdout, and is JSON on stderr', async () => {
  const { site } = await hostSite();
  site.config.keys.backup.route = 'no slash';
  site.save();
  const { code, stdout, stderr } = await run(site, 'passwd health');
  expect([code, JSON.parse(stdout).password]).toEqual([1, expect.any(String)]);
  expect(JSON.parse(stderr.trim().split('\n').at(-1))).toMatchObject({ success: false, code: 'not_applied' });
});

test('the last of a repeated flag counts, with a warning that shows no value', async () => {
  const site = await makeSite();
  const flags = '--route /first --route /second --seal --no-seal --backends a --backends b';
  const { stderr } = await run(site, `key add k --generate hex ${flags}`);
  expect(stderr.match(/^Warning: --.*/gm).sort()).toEqual([
    'Warning: --route was given more than once. Only the last one counts.',
    'Warning: --seal and --no-seal were both given. Only the last one counts.',
  ]);
  expect(loadConfig(site.file).keys.get('k')).toMatchObject({ route: '/second', sealed: false, backends: ['a', 'b'] });
});
