// Commands that configuration management runs again and again.
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { HOUR } from '../../src/util/time.ts';
import { cli, tempDir } from '../support/cli.ts';
import { HASH, hostSite, KEY_TEXT, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';
import { startInbox } from '../support/inbox.ts';
import { expectRefused, json, snapshot } from '../support/keys.ts';

const words = (text) => text.split(' ');
const TOTP_SECRET = 'JBSWY3DPEHPK3PXPJBSWY3DP';
const team = {
  owner: { password_hash: HASH, backends: ['c'], totp_secret: TOTP_SECRET },
  keys: {
    root: keyConfig('root', {
      unlock: [{ approvals: 1 }],
      open_for: '4h',
      approvers: { ana: { password_hash: HASH, backends: ['c'] } },
    }),
  },
};

test('an edit that changes nothing writes nothing, reloads nothing, and leaves an approved key open', async () => {
  const files = { secret: `${TOTP_SECRET.toLowerCase().replace(/..../g, '$& ')}\n` };
  const { site, daemon } = await hostSite({ config: team, files });
  await daemon.get('root');
  await daemon.request('/root/approve', { method: 'POST', auth: `ana:${PASSWORD}` });
  const stamps = () => ['config.yaml', 'ntfy.yml', 'key.txt'].map((name) => statSync(join(site.dir, name)).ino);
  const before = stamps();
  const edits = [
    ['passwd root --approver ana --stdin', PASSWORD],
    ['key rotate root --stdin', `${KEY_TEXT}\n`],
    ['key set root open_for=240m disabled=false --unset expires'],
    ['key add root --ensure --generate hex --backends a,b --approver ana=c --unlock approvals=1'],
    ['backend set a topic=a'],
    ['backend add a --ensure --type ntfy --set topic=a'],
    [`totp add owner --secret-file ${join(site.dir, 'secret')}`],
    ['init --ensure --port 0 --owner'],
  ];
  for (const [command, input] of edits)
    expect((await json(site, words(command), { input })).changed, command).toBe(false);
  expect(stamps()).toEqual(before);
  expect(() => statSync(join(site.dir, 'key.txt.old1'))).toThrow('ENOENT');
  expect(daemon.output).not.toContain('Reload');
  expect((await daemon.get('root')).status).toBe(200);
});

test('key add --ensure updates what the flags name, and keeps the rest', async () => {
  const config = { ...team, keys: { root: { ...team.keys.root, disabled: true } } };
  const site = await makeSite({ config });
  const result = await json(site, words('key add root --ensure --backends b --approver ana=a --approver bo=b'));
  expect(result).toMatchObject({ changed: true, key_id: 'root', route: '/root', username: 'root' });
  expect(result.password).toBeUndefined();
  expect(result.approvers).toEqual([{ username: 'bo', password: expect.any(String) }]);
  const key = loadConfig(site.file).keys.get('root');
  expect(key).toMatchObject({ backends: ['b'], disabled: true, password_hash: HASH, open_for: 4 * HOUR });
  expect(key.unlock).toMatchObject([{ approvals: 1 }]);
  expect(key.approvers.get('ana')).toMatchObject({ password_hash: HASH, backends: ['a'] });
});

test('key add --ensure refuses flags that would replace the key or its password', async () => {
  const site = await makeSite();
  await expectRefused(site, words('key add backup --ensure --stdin --message new'), 1, 'key rotate', {
    input: 'other',
  });
  await expectRefused(site, words('key add backup --ensure --seal'), 1, 'key seal');
});

test('key add --ensure runs again after --remove-file has deleted the plain file', async () => {
  const site = await makeSite({ files: { plain: 'secret' } });
  const add = words(`key add disk --ensure --backends a --seal --remove-file --file ${join(site.dir, 'plain')}`);
  expect(await json(site, add)).toMatchObject({ changed: true, password: expect.any(String) });
  expect(await json(site, add)).toMatchObject({ changed: false });
});

test("backend add --ensure keeps omitted options, but gives a new type none of the old one's", async () => {
  const site = await makeSite();
  Object.assign(site.backends.a, { token: 'tk_old', priority: 3, label: 'Phone' });
  site.save();
  const read = () => loadConfig(site.file).backends.get('a');
  await json(site, words('backend add a --ensure --set topic=moved --health'));
  expect(read().options).toMatchObject({ topic: 'moved', token: 'tk_old', priority: 3 });
  expect(loadConfig(site.file).notifications.health_backends).toEqual(['health', 'a']);
  await json(
    site,
    words(
      `backend add a --ensure --type webhook --set secret=0123456789abcdef0123456789abcdef --set url=${site.inbox.url}`,
    ),
  );
  expect(read()).toMatchObject({ type: 'webhook', label: 'Phone' });
  expect(snapshot(site.dir)['ntfy.yml']).not.toContain('tk_old');
});

test('init --ensure moves the port and the health timer with it, and keeps the health login', async () => {
  const [dir, inbox] = [tempDir(), await startInbox()];
  const file = join(dir, 'config.yaml');
  const site = { cli: (args) => cli([...args, '--config', file]) };
  const init = `init --ensure --name phone --type ntfy --set url=${inbox.url} --set topic=t`;
  const { health } = await json(site, words(init));
  expect(await json(site, words(`${init} --port 2222`))).toEqual({ file, changed: true });
  expect(readFileSync(join(dir, 'health.curl'), 'utf8')).toContain(
    `:2222/health-check"\nuser = "${health.username}:${health.password}"`,
  );
  expect(inbox.messages).toHaveLength(1);
});

test('totp add --secret-file stores a secret without showing it, and refuses a file that holds none', async () => {
  const site = await makeSite({ config: team });
  const add = words('totp add root --approver ana --secret-file -');
  const { stderr } = await expectRefused(site, add, 1, 'base 32', { input: 'not-a-secret!' });
  expect(stderr).not.toContain('not-a-secret');
  const result = await site.cli(add, { input: `${TOTP_SECRET}\r\n` });
  expect(result.stdout + result.stderr).not.toContain(TOTP_SECRET);
  expect(loadConfig(site.file).keys.get('root').approvers.get('ana').totp_secret).toBe(TOTP_SECRET);
});
