// Every command that edits the config, against the running daemon.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli } from '../../support/cli.ts';
import { hostSite, KEY_TEXT, keyConfig, makeSite, serveSite } from '../../support/daemon.ts';
import { fetchKey, json } from '../../support/keys.ts';
import { inTerminal } from '../../support/terminal.ts';

test("the Python tools' edits are active when they return", async () => {
  const { site, daemon } = await serveSite();
  const add = 'add-key --key-id db --file db.txt --backends a --create-file';
  const db = await json(site, add.split(' '), { cwd: site.dir });
  const { key_part } = (await fetchKey(daemon, db)).json;
  expect(key_part).toMatch(/^ea_/);

  const { stdout } = await cli(['generate-passwords', '--keys', 'db', '--update-config', site.file]);
  expect((await fetchKey(daemon, db)).status).toBe(401);
  db.password = /Password: +(\S+)/.exec(stdout)[1];
  await site.cli(['manage-keys', '--rotate-key', 'db', '--key-type', 'hex']);
  expect((await fetchKey(daemon, db)).json.key_part).toMatch(/^[0-9a-f]{64}$/);
  expect((await json(site, ['validate'])).warnings).toEqual([]);

  await json(site, ['add-key', '--remove', 'db']);
  expect((await fetchKey(daemon, db)).status).toBe(404);
});

test('a backend that nothing uses yet leaves no edit pending, and can be tested', async () => {
  const { site, inbox } = await serveSite();
  const add = `backend add new --type ntfy --set url=${inbox.url} --set topic=new --test`;
  const { code, stderr } = await site.cli(add.split(' '));
  expect([code, inbox.to('new', /TEST/).length]).toEqual([0, 1]);
  expect(stderr).toContain('Nothing that it uses has changed');
});

test('with --no-reload the holder gets the old key from its old file, until reload', async () => {
  const files = { 'two.txt': 'two', 'three.txt': 'three' };
  const [two, three] = ['two', 'three'].map((id) => keyConfig(id, { file: `${id}.txt` }));
  const { site, daemon } = await serveSite({ config: { keys: { one: keyConfig('one'), two, three } }, files });
  const later = (words, options) => site.cli([...words.split(' '), '--no-reload', '--json'], options);
  const sealed = await later('key seal one --remove-file');
  expect(sealed.stderr).toMatch(/Kept .*key.txt: the daemon may use it/);
  await later('key rotate two --stdin', { input: 'rotated' });
  await later('key remove three --remove-file');
  await later('key set two disabled=false backends=c');
  await later('backend remove b --replace-with c');
  for (const [id, key_part] of Object.entries({ one: KEY_TEXT, two: 'two', three: 'three' })) {
    expect((await daemon.get(id)).json).toMatchObject({ key_part, notified_backends: ['a', 'b'] });
  }

  await json(site, ['reload']);
  expect((await fetchKey(daemon, { route: '/one', ...JSON.parse(sealed.stdout) })).json.key_part).toBe(KEY_TEXT);
  expect((await daemon.get('two')).json).toMatchObject({ key_part: 'rotated', notified_backends: ['c'] });
  expect((await daemon.get('three')).status).toBe(404);
  expect((await json(site, ['validate'])).warnings).toEqual([]);
});

test('an old file is deleted once the daemon has reloaded, and not if it refuses to', async () => {
  const keys = { one: keyConfig('one'), two: keyConfig('two', { file: 'two.txt' }) };
  const { site, daemon } = await serveSite({ config: { keys }, files: { 'two.txt': 'two' } });
  await json(site, ['key', 'seal', 'two', '--remove-file']);
  expect(existsSync(join(site.dir, 'two.txt'))).toBe(false);

  site.write({ 'ntfy.yml': { ...site.backends, health: { ...site.backends.health, priority: 99 } } });
  const { code, stdout, stderr } = await site.cli(['key', 'seal', 'one', '--remove-file']);
  expect([code, stdout]).toEqual([1, expect.stringContaining('Password:')]);
  expect(stderr).toMatch(/Kept .*key.txt.*unsealed[\s\S]*NOT active/);
  expect((await daemon.get('one')).json.key_part).toBe(KEY_TEXT);
});

test.each([
  [[], 200],
  [['--no-reload'], 404],
])('init %j and its first key, where a daemon has outlived its config', async (flags, status) => {
  const { site, daemon } = await serveSite();
  rmSync(site.file);
  const terminal = inTerminal(
    ['init', '--backends', 'a', '--no-test', '--port', '0', '--config', site.file, ...flags],
    site.dir,
  );
  await terminal.answer('What is the key for?', `${'\x1b[B'.repeat(3)}\r`);
  await terminal.answer('Your name', '\r');
  await terminal.answer('The time zone', '\r');
  await terminal.answer('The address at which', '\r');
  await terminal.answer('A name for the key', 'first\r');
  await terminal.answer('Where does the key come from?', '\r');
  await terminal.answer('The file that holds the key', `'${join(site.dir, 'key.txt')}' \r`);
  await terminal.answer('Seal it', 'n');
  await terminal.answer('Who is alerted?', ' \r');
  await terminal.answer('When does the password open the key?', '\r');
  if (flags.length === 0) await terminal.answer('Test the card now', 'n');
  await terminal.answer('Back up this server', 'n');
  const { code, screen } = await terminal.end();
  const [, username, password] = /Key first[\s\S]*User name: +(\S+)\s+Password: +(\S+)/.exec(screen);
  const answer = await fetchKey(daemon, { route: '/emergency-key-first', username, password });
  expect([code, answer.status]).toEqual([0, status]);
});

test('with no daemon, an edit loads the config once, and twice more where there is a state to update', async () => {
  // Only a whole load opens the backends file.
  const count = `const fs = require('node:fs'), { openSync } = fs;
    fs.openSync = (path, ...rest) => (/ntfy.yml$/.test(path) && console.error('LOAD'), openSync(path, ...rest));`;
  const site = await makeSite({ files: { 'count.cjs': count } });
  const env = { NODE_OPTIONS: `--require ${JSON.stringify(join(site.dir, 'count.cjs'))}` };
  const loads = async () =>
    (await site.cli(['key', 'rotate', 'backup', '--generate', 'hex'], { env })).stderr.match(/LOAD/g).length;
  expect(await loads()).toBe(1);
  await json(site, ['freeze', 'backup']);
  expect(await loads()).toBe(3);
  expect((await json(site, ['validate'])).warnings).toEqual([expect.stringContaining('frozen')]);
});

test('an edit that changes nothing warns if the daemon has not loaded the files yet', async () => {
  const { site } = await hostSite();
  const set = ['key', 'set', 'backup', 'disabled=true'];
  await json(site, [...set, '--no-reload']);
  const { code, stderr } = await site.cli(set);
  expect([code, stderr]).toEqual([0, expect.stringContaining('emergency-access reload')]);
});
