// Writing to a file system that refuses chown, chmod and a folder's fsync.
import { chownSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { backUp, identityFile, membersOf, RECIPIENT } from '../../support/backup.ts';
import { cli, tempDir } from '../../support/cli.ts';
import { makeSite, writeFiles } from '../../support/daemon.ts';
import { withStore } from '../../support/database.ts';

const SHARE = `
const fs = require('node:fs');
const refuse = (code) => () => { throw Object.assign(new Error(code), { code }); };
const { fsyncSync } = fs;
fs.fchownSync = fs.lchownSync = fs.chownSync = refuse('EPERM');
fs.fchmodSync = fs.chmodSync = fs.linkSync = refuse('ENOTSUP');
fs.fsyncSync = (fd) => (fs.fstatSync(fd).isDirectory() ? refuse('EINVAL')() : fsyncSync(fd));
`;

function share() {
  const [dir, shim] = [tempDir(), tempDir()];
  if (process.getuid() === 0) chownSync(dir, 65534, 65534);
  writeFiles(shim, { 'share.cjs': SHARE });
  return { dir, env: { NODE_OPTIONS: `--require ${JSON.stringify(join(shim, 'share.cjs'))}` } };
}

test('a backup is written and replaced, with a warning that others may read it', async () => {
  const [site, { dir, env }] = [await makeSite(), share()];
  await withStore(site, '');
  const archive = join(dir, 'backup.age');
  for (const flags of [[], ['--force']]) {
    const result = await site.cli(['backup', '--out', archive, '--to', RECIPIENT, ...flags], { env });
    expect(result).toMatchObject({ code: 0, stderr: expect.stringContaining('backup.age may be readable by others') });
    expect([readdirSync(dir), (await membersOf(archive)).has('state/state.db')]).toEqual([['backup.age'], true]);
  }
});

test('shares are written into a new folder', async () => {
  const { dir, env } = share();
  const out = join(dir, 'shares');
  const result = await cli(['split', '--threshold', '2', '--shares', '2', '--out', out], { env, input: 'a secret' });
  expect(result).toMatchObject({ code: 0, stderr: expect.stringContaining('may be readable by others') });
  expect(readdirSync(out)).toHaveLength(2);
});

test('the state is not restored there', async () => {
  const [site, { dir, env }] = [await makeSite(), share()];
  await withStore(site, '');
  const args = ['restore', await backUp(site), '--identity', identityFile(), '--state-only', '--config', site.file];
  const result = await cli(args, { env: { ...env, STATE_DIRECTORY: dir } });
  expect([result.code, result.stderr, readdirSync(dir)]).toEqual([1, expect.stringContaining('cannot be written'), []]);
});
