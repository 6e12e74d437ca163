import { join } from 'node:path';
import { expect, test } from 'vitest';
import { KEY_TEXT, makeSite, serveSite } from '../../support/daemon.ts';
import { expectRefused, fetchKey, json, snapshot } from '../../support/keys.ts';

test('the printed login releases the key, from a file, stdin or a generator', async () => {
  const site = await makeSite();
  const add = (id, flags, options) => json(site, ['key', 'add', id, '--backends', 'a, c', ...flags], options);
  const bytes = Buffer.from([0, 255, 10, 13, 10]);
  const message = '#1: "$(reboot)"\nsecond line';
  const filed = await add('clé', ['--file', 'key.txt', '--message', message], { cwd: site.dir });
  const piped = await add('piped', ['--stdin', '--file', join(site.dir, 'new/folder/key')], { input: bytes });
  const made = await add('made', ['--generate', 'passphrase']);
  expect(filed).toEqual({
    key_id: 'clé',
    changed: true,
    route: '/emergency-key-clé',
    username: expect.stringMatching(/^cle_[a-z2-9]{6}$/),
    password: expect.stringMatching(/^([a-hjkmnp-z2-9]{4}-){5}[a-hjkmnp-z2-9]{4}$/),
  });

  const daemon = await site.start();
  expect((await fetchKey(daemon, filed)).json).toMatchObject({ key_part: KEY_TEXT, notified_backends: ['a', 'c'] });
  expect(site.inbox.to('c')[0].message).toContain(message);
  expect((await fetchKey(daemon, piped, '?format=raw')).bytes).toEqual(bytes);
  expect((await fetchKey(daemon, made)).json.key_part).toMatch(/^([a-z]{5}-){7}[a-z]{5}$/);
  expect(JSON.stringify(snapshot(site.dir))).not.toContain(made.password);
});

test.each([
  [1, 'exists already', 'x --generate hex --file key.txt --backends a'],
  [1, 'There is a key backup already', 'backup --generate hex --backends a'],
  [1, 'Did you mean health?', 'x --generate hex --backends helth'],
  [1, 'clashes with keys.backup.route', 'x --generate hex --backends a --route /BACKUP'],
  [1, 'can never be met', 'x --generate hex --backends a --unlock approvals=2 --approver ana=c'],
  [1, 'The key is empty', 'x --stdin --backends a'],
  [1, 'does not exist', 'x --file nowhere.txt --backends a'],
  [2, '--backends is missing', 'x --generate hex'],
  [2, 'Use up to 64 letters', '../x --generate hex --backends a'],
])('exits with %i and changes nothing: %s', async (code, cause, args) => {
  const site = await makeSite();
  await expectRefused(site, ['key', 'add', ...args.split(' ')], code, cause, { cwd: site.dir });
});

test('sets up rules, approvers and an owner, and a key of a reused name starts locked', async () => {
  const { site, daemon } = await serveSite();
  const add = (flags) => json(site, `key add team --generate api --backends a ${flags}`.split(' '));
  const key = await add('--unlock approvals=1,within=2h --unlock wait=7d --approver ana=c --holder-backends b');
  expect((await fetchKey(daemon, key)).json).toMatchObject({ code: 'locked', state: 'waiting' });
  const post = (path, { username, password }) =>
    daemon.request(path, { method: 'POST', auth: `${username}:${password}` });
  expect((await post('/owner/checkin', key.owner)).status).toBe(200);
  expect((await post(`${key.route}/approve`, key.approvers[0])).status).toBe(200);
  expect((await fetchKey(daemon, key)).status).toBe(200);

  await json(site, ['key', 'remove', 'team']);
  const second = await add('--unlock grant');
  expect(second.owner).toBeUndefined();
  expect((await fetchKey(daemon, second)).status).toBe(423);
});
