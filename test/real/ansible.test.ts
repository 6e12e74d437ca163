// The shipped playbook, run by Debian's ansible-core.
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, exec, MAIN, ROOT, tempDir } from '../support/cli.ts';
import { startDaemon, writeFiles } from '../support/daemon.ts';
import { startInbox } from '../support/inbox.ts';
import { json, snapshot } from '../support/keys.ts';
import { freePort } from '../support/proxy.ts';

const PLAYBOOK = join(ROOT, 'config/ansible/team.yml');
const approvers = [
  { name: 'ana', password: 'the password of ana', totp_secret: 'JBSWY3DPEHPK3PXPJBSWY3DP' },
  { name: 'bo', password: 'the password of bo', totp_secret: 'KRSXG5CTMVRXEZLUKRSXG5CT' },
];

test('the team guide prints the shipped playbook', () => {
  expect(readFileSync(join(ROOT, 'docs/guides/team.md'), 'utf8')).toContain(readFileSync(PLAYBOOK, 'utf8'));
});

test('running the playbook again changes nothing, and leaves an open request as it was', {
  timeout: 500_000,
}, async () => {
  const [dir, inbox, port] = [tempDir(), await startInbox(), await freePort()];
  const file = join(dir, 'etc/config.yaml');
  const site = { cli: (args) => cli([...args, '--config', file]) };
  const vars = {
    ansible_become: false,
    ansible_python_interpreter: '/usr/bin/python3',
    public_url: `http://127.0.0.1:${port}`,
    ntfy_url: inbox.url,
    ntfy_token: 'tk_team',
    root_key: 'the root key',
    holder_password: 'the password of the holder',
    owner_password: 'the password of the owner',
    approvers,
  };
  writeFiles(dir, {
    'vars.yml': vars,
    hosts: 'keyserver ansible_connection=local\n',
    'bin/emergency-access': `#!/bin/sh\nexec '${process.execPath}' '${MAIN}' "$@"\n`,
  });
  chmodSync(join(dir, 'bin/emergency-access'), 0o755);
  const env = {
    EMERGENCY_CONFIG: file,
    PATH: `${join(dir, 'bin')}:${process.env.PATH}`,
    HOME: dir,
    LC_ALL: 'C.UTF-8',
    ANSIBLE_REMOTE_TMP: join(dir, 'tmp'),
  };
  const play = async () => {
    const args = ['-i', 'hosts', '-e', '@vars.yml', '--skip-tags', 'service', PLAYBOOK];
    const { code, stdout, stderr } = await exec('ansible-playbook', args, { cwd: dir, env, timeout: 200_000 });
    expect([code, stderr], stdout).toEqual([0, '']);
    return Number(/changed=(\d+)/.exec(stdout)[1]);
  };

  expect(await play()).toBe(7);
  await json(site, ['init', '--ensure', '--port', `${port}`]);
  const daemon = await startDaemon(file);
  const [{ route, username }] = await json(site, ['key', 'list']);
  const ask = () =>
    daemon.request(route, { auth: `${username}:${vars.holder_password}`, headers: { 'x-reason': 'Outage' } });
  const approve = async ({ name, password, totp_secret }) => {
    const code = (await exec('oathtool', ['--totp', '--base32', totp_secret])).stdout.trim();
    const options = { method: 'POST', auth: `${name}:${password}`, headers: { 'x-one-time-code': code } };
    expect((await daemon.request(`${route}/approve`, options)).status).toBe(200);
  };
  expect((await ask()).json.code).toBe('locked');
  await approve(approvers[0]);
  const state = async () => {
    const files = Object.entries(snapshot(join(dir, 'etc'))).filter(([name]) => !name.startsWith('state/'));
    return { files, request: (await json(site, ['status'])).keys[0].lock.request };
  };
  const before = await state();
  expect(before.request.approvals).toHaveLength(1);

  expect([await play(), await play()]).toEqual([0, 0]);
  expect(await state()).toEqual(before);
  expect(daemon.output).not.toContain('Reload');
  await approve(approvers[1]);
  expect((await ask()).json.key_part).toBe(vars.root_key);
});
