// The commands as root, on the installed layout, with a service user who must still be able to read everything.
import { chmodSync, chownSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, exec, tempDir } from '../support/cli.ts';
import { writeFiles } from '../support/daemon.ts';
import { expectRefused, json } from '../support/keys.ts';

const SERVICE = { uid: 64_123, gid: 64_123 };

test('whatever root writes, the service user can read and no other user can', async () => {
  const top = tempDir();
  const dir = join(top, 'etc');
  chmodSync(top, 0o755);
  for (const [folder, uid] of [
    [dir, 0],
    [join(dir, 'state'), SERVICE.uid],
  ]) {
    mkdirSync(folder);
    chownSync(folder, uid, SERVICE.gid);
    chmodSync(folder, 0o750);
  }
  const site = { dir, cli: (args, options) => cli([...args, '--config', join(dir, 'config.yaml')], options) };
  const run = (line, options) => json(site, line.split(' '), options);
  await run('init --name phone --type ntfy --set url=http://127.0.0.1:9 --set topic=t --owner --no-test');
  await run('key add one --generate hex --backends phone');
  await run('key rotate one --generate hex');
  await run('key seal one');
  writeFiles(dir, { 'keys/copied.key': 'put here by root' });
  await run('key add copied --file keys/copied.key --backends phone', { cwd: dir });
  await run('token add laptop');
  await run('passwd health');

  for (const name of readdirSync(dir, { recursive: true }).filter((name) => name !== 'health.curl')) {
    expect((await exec('test', ['-r', join(dir, name)], SERVICE)).code, name).toBe(0);
    expect(statSync(join(dir, name)).mode & 0o027, name).toBe(0);
  }
  expect(statSync(join(dir, 'health.curl'))).toMatchObject({ uid: 0, mode: 0o100600 });

  writeFiles(top, { 'private.key': 'only root can read this' });
  const add = ['key', 'add', 'two', '--backends', 'phone', '--file'];
  await expectRefused(site, [...add, join(top, 'private.key')], 1, 'cannot read');
  await expectRefused(site, [...add, join(top, 'new.key'), '--generate', 'hex'], 1, 'cannot read');
});
