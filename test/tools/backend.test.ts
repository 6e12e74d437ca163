import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { crashAt } from '../support/crash.ts';
import { HASH, keyConfig, makeSite, serveSite } from '../support/daemon.ts';
import { expectRefused, json, snapshot } from '../support/keys.ts';
import { inTerminal } from '../support/terminal.ts';

const backend = (words) => ['backend', ...words.split(' ')];
const optionsOf = (site, name) => loadConfig(site.file, { alsoUse: [name] }).backends.get(name).options;

test('set is active when it returns, swaps a secret with its file, and prints no secret', async () => {
  const { site, daemon, inbox } = await serveSite({ files: { token: 'tk_from_a_file\n' } });
  site.write({ 'ntfy.yml': `# Mine\n${snapshot(site.dir)['ntfy.yml'].replace('topic: a', 'topic: a # phone')}` });
  const before = snapshot(site.dir)['ntfy.yml'];
  expect(await json(site, backend('set a topic=moved token_file=token --test'))).toEqual({
    name: 'a',
    changed: true,
    set: ['topic', 'token_file'],
    unset: ['token'],
  });
  expect(optionsOf(site, 'a').token).toBe('tk_from_a_file');
  expect((await daemon.get('backup')).status).toBe(200);
  expect(inbox.to('moved').map(({ title }) => /TEST/.test(title))).toEqual([true, false]);

  const piped = await site.cli(backend('set a topic=a --secret token'), { input: 'tk_secret_a\r\n\r\n' });
  expect(piped).toMatchObject({ code: 0, stderr: expect.stringContaining('backend a: topic, token changed') });
  const typed = await site.cli(backend('set b token=tk_secret_b'));
  expect(typed).toMatchObject({ code: 0, stderr: expect.stringContaining('--secret token') });
  expect(JSON.stringify([piped, typed])).not.toContain('tk_secret');
  expect(snapshot(site.dir)['ntfy.yml'].split('\n').sort()).toEqual(before.split('\n').sort());
});

test('a refusal changes nothing and repeats no secret', async () => {
  const site = await makeSite();
  for (const [code, cause, words] of [
    [2, 'OPTION=VALUE, --secret or --unset is missing', 'set a'],
    [2, 'OPTION=VALUE', 'set a tk_s3cret'],
    [2, 'no option of that name', 'set a tk_s3cret=='],
    [1, 'no backend of that name', 'set token=tk_s3cret'],
    [2, "only the option's name", 'set a --secret token=tk_s3cret'],
    [2, 'not both', 'set a token=tk_s3cret token_file=key.txt'],
    [1, 'c.token must be', 'set c token=tk_s3cret\u00e9'],
    [1, 'does not exist', 'set a token_file=nowhere'],
    [1, 'topic is missing', 'set a --unset topic'],
    [1, 'used by: key backup', 'remove a'],
    [1, 'Did you mean health?', 'remove a --replace-with helth'],
    [2, 'another backend', 'remove a --replace-with a'],
  ]) {
    expect((await expectRefused(site, backend(words), code, cause)).stderr).not.toContain('s3cret');
  }
});

test('on a terminal, set asks for the backend, the option and a hidden value, and offers a test alert', async () => {
  const site = await makeSite();
  const terminal = inTerminal(['backend', 'set', '--config', site.file]);
  await terminal.answer('Which backend?', '\r');
  await terminal.answer('Which option?', `${'\x1b[B'.repeat(3)}\r`);
  await terminal.answer('The new token', 'tk_typed\r');
  await terminal.answer('Send a test alert now?', '\r');
  expect(await terminal.end()).toMatchObject({ code: 0, screen: expect.not.stringContaining('tk_typed') });
  expect([optionsOf(site, 'a').token, site.inbox.to('a', /TEST/).length]).toEqual(['tk_typed', 1]);
});

test('remove puts the replacement in every list, at once', async () => {
  const team = keyConfig('team', {
    backends: undefined,
    unlock: [{ approvals: 1 }],
    holder_backends: ['a'],
    approvers: { ana: { password_hash: HASH, backends: ['a'] } },
  });
  const config = {
    keys: { backup: keyConfig('backup'), team },
    owner: { password_hash: HASH, backends: ['a', 'c'] },
    notifications: { health_backends: ['a'], key_backends: ['a'] },
  };
  const { site, daemon } = await serveSite({ config });
  expect(await json(site, backend('remove a --replace-with c'))).toEqual({
    name: 'a',
    changed: true,
    replaced_with: 'c',
    replaced_in: ['key backup', 'key team', 'holder of team', 'approver of team', 'health', 'owner'],
    warnings: ['owner had c already, and now has one backend fewer.'],
  });
  expect((await daemon.get('backup')).json.notified_backends).toEqual(['c', 'b']);
  await json(site, backend('remove health'));
  expect((await json(site, backend('list'))).map(({ name }) => name)).toEqual(['b', 'c']);
});

test('wherever remove is killed, the config loads', async () => {
  const outcomes = [];
  for (let at = 1; at <= 4; at++) {
    const site = await makeSite();
    const { code } = await site.cli(backend('remove a --replace-with c'), crashAt(site, at));
    const left = /^a:/m.test(snapshot(site.dir)['ntfy.yml']);
    outcomes.push([code, loadConfig(site.file).keys.get('backup').backends[0], left]);
  }
  expect(outcomes).toEqual([
    [null, 'a', true],
    [null, 'c', true],
    [null, 'c', true],
    [null, 'c', false],
  ]);
});

test('add refuses a second --secret, which would replace the first', async () => {
  await expectRefused(
    await makeSite(),
    backend('add p --type pushover --secret user_key --secret api_token'),
    2,
    'only once',
  );
});

test('add warns of a missing file, and of a secret on the command line or in a file that others can read', async () => {
  const site = await makeSite();
  const add = (words) => json(site, backend(`add ${words} --set topic=t --type ntfy --set url=${site.inbox.url}`));
  chmodSync(join(site.dir, 'ntfy.yml'), 0o644);
  expect((await add('lost --set token_file=nowhere --set ca_file=neither')).warnings.sort()).toEqual([
    expect.stringMatching(/^lost.ca_file .*neither does not exist/),
    expect.stringMatching(/^lost.token_file .*nowhere does not exist/),
  ]);
  const exposed = [expect.stringMatching(/history.*--secret token$/), expect.stringMatching(/ntfy.yml has mode 644/)];
  expect((await add('typed --set token=tk_s3cret')).warnings).toEqual(exposed);
  expect((await json(site, backend('set typed token=tk_other'))).warnings).toEqual(exposed);
});
