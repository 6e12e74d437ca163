import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { sha256 } from '../../../src/util/sha256.ts';
import { cli } from '../../support/cli.ts';
import { HASH, KEY_TEXT, keyConfig, makeSite, serveSite } from '../../support/daemon.ts';
import { expectRefused, fetchKey, json, snapshot } from '../../support/keys.ts';

const set = (words) => ['key', 'set', ...words.split(' ')];

test('options, rules, approvers and a needed owner are active when it returns', async () => {
  const { site, daemon } = await serveSite();
  const first = await json(site, set('backup backends=c,a --unlock approvals=1 --approver ana.roe=b --open-for 2d'));
  expect(first).toMatchObject({ key_id: 'backup', rules: ['backup opens when 1 approver agrees.'] });
  expect(loadConfig(site.file).owner.backends).toEqual(['c', 'a']);
  expect((await daemon.get('backup')).status).toBe(423);
  const post = (path, { username, password }) =>
    daemon.request(path, { method: 'POST', auth: `${username}:${password}` });
  expect((await post('/backup/approve', first.approvers[0])).status).toBe(200);
  expect((await post('/owner/checkin', first.owner)).status).toBe(200);
  expect((await daemon.get('backup')).json.notified_backends).toEqual(['c', 'a']);

  await json(site, set('backup approvers.ana.roe.backends=health disabled=true'));
  expect(loadConfig(site.file).keys.get('backup').approvers.get('ana.roe').backends).toEqual(['health']);
  expect((await daemon.get('backup')).status).toBe(403);

  const last = await json(site, set('backup --unset disabled --unset unlock,approvers'));
  expect(last).toEqual({
    key_id: 'backup',
    set: [],
    changed: true,
    unset: ['disabled', 'unlock', 'approvers', 'open_for'],
    rules: ['backup now opens at once, with its password alone.'],
    warnings: [expect.stringContaining('has the open request')],
  });
  expect((await daemon.get('backup')).json.key_part).toBe(KEY_TEXT);
});

test('rewrites only what it changes, in YAML and JSON, and corrects a wrong option', async () => {
  const yaml = (middle) =>
    `# Mine\nkeys:\n    k:\n        route: /k\n        file: key.txt\n        username: k\n        password_hash: ${HASH}\n${middle}`;
  const text = (more) => `${JSON.stringify({ keys: { k: keyConfig('k', more) } }, null, '\t')}\n`;
  const files = {
    'one.yaml': yaml('        backends: [a]   # who\n        expires: soon # when\n        mesage: x\n'),
    'one.json': text({ expires: 'soon', mesage: 'x' }),
  };
  const site = await makeSite({ files });
  for (const name of Object.keys(files)) {
    const changes = set('k backends=b,c expires=2099-01-01 message=007 disabled=false --unset mesage');
    expect(await cli([...changes, '--config', join(site.dir, name)])).toMatchObject({ code: 0 });
  }
  expect(snapshot(site.dir)).toMatchObject({
    'one.yaml': yaml(
      '        backends: [b, c]   # who\n        expires: "2099-01-01" # when\n        message: "007"\n        disabled: false\n',
    ),
    'one.json': text({ backends: ['b', 'c'], expires: '2099-01-01', message: '007', disabled: false }),
  });
});

test('a refusal changes nothing', async () => {
  const team = keyConfig('team', { unlock: [{ approvals: 1 }], approvers: { ana: { password_hash: HASH } } });
  const keys = { k: keyConfig('k', { expires: 'soon' }), team };
  const lost = { backend: 'ntfy', url: 'http://127.0.0.1:9', topic: 't', token_file: 'nowhere' };
  const config = { keys, owner: { password_hash: HASH, backends: ['c'] } };
  const site = await makeSite({ config, backends: { lost } });
  await expectRefused(site, set('k expires=later'), 1, 'must be a date');
  site.config.keys.k = keyConfig('k');
  site.save();
  for (const [code, cause, words] of [
    [2, 'Say what to change', 'k'],
    [2, 'Did you mean backends?', 'k backend=a'],
    [2, '--unset expires', 'k expires='],
    [2, 'given twice', 'k message=a --unset message'],
    [1, 'Did you mean health?', 'k backends=helth'],
    [1, 'nowhere does not exist', 'k backends=lost'],
    [1, 'names no backend', 'k --unset backends'],
    [1, 'Did you mean ana?', 'team approvers.anna.backends=a'],
    [1, '--unset approvers', 'team --unlock wait=7d'],
    [1, 'approver already', 'team --approver ana=b'],
  ]) {
    await expectRefused(site, set(words), code, cause);
  }
});

test('follows a file that has moved, and never separates a key from its file or its seal', async () => {
  const keys = { backup: keyConfig('backup'), plain: keyConfig('plain', { file: 'plain.txt' }) };
  const { site, daemon } = await serveSite({ config: { keys }, files: { 'plain.txt': 'p', 'other.txt': 'o' } });
  const login = await json(site, ['key', 'seal', 'backup']);
  const before = snapshot(site.dir)['config.yaml'];
  const refuse = async (words, cause) =>
    expect(await site.cli(set(words)), words).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) });
  await refuse('backup sealed=false', 'how the file is stored');
  await refuse('backup --unset sealed,sha256', 'how the file is stored');
  await refuse(`backup password_hash=${HASH}`, 'passwd backup');
  await refuse(`backup file=other.txt sha256=${sha256('o')}`, 'key rotate backup');
  await refuse('backup file=key.txt', 'SHA-256 differs');
  await refuse('plain file=other.txt', 'something other than the key');
  await refuse('plain file=nowhere.txt', 'does not exist');
  await refuse(`plain sha256=${sha256('o')}`, 'SHA-256 differs');
  renameSync(join(site.dir, 'plain.txt'), join(site.dir, 'moved.txt'));
  await refuse('plain file=other.txt', 'something other than the key');
  expect(snapshot(site.dir)['config.yaml']).toBe(before);

  await json(site, set(`plain file=moved.txt sha256=${sha256('p')}`));
  renameSync(login.file, join(site.dir, 'moved.age'));
  await json(site, set('backup file=moved.age route=/new'));
  expect((await daemon.get('plain')).json.key_part).toBe('p');
  expect((await fetchKey(daemon, { ...login, route: '/new' })).json.key_part).toBe(KEY_TEXT);
});
