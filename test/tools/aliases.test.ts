import { join } from 'node:path';
import { expect, test } from 'vitest';
import { verifyPassword } from '../../src/auth/password.ts';
import { loadConfig } from '../../src/config/load.ts';
import { cli } from '../support/cli.ts';
import { makeSite, PASSWORD, serveSite } from '../support/daemon.ts';
import { json, snapshot } from '../support/keys.ts';

test('add-key adds, lists and removes', async () => {
  const site = await makeSite();
  await json(site, 'add-key --key-id db --file db.txt --backends a,b --create-file'.split(' '), { cwd: site.dir });
  expect(snapshot(site.dir)['db.txt']).toMatch(/^ea_[\w-]{43}$/);
  expect((await site.cli(['add-key', '--list'])).stdout).toMatch(/^db +\/emergency-key-db .* a,b /m);
  await site.cli(['add-key', '--remove', 'db', '--remove-file']);
  expect(Object.keys(snapshot(site.dir))).not.toContain('db.txt');
});

test('manage-keys tests, rotates and generates', async () => {
  const { site, daemon } = await serveSite();
  const manage = async (...args) => {
    const { code, stdout, stderr } = await site.cli(['manage-keys', '--url', daemon.url, ...args]);
    return `${code} ${stdout}${stderr}`;
  };
  expect(await manage('--validate')).toMatch(/^0 .*is valid/);
  expect(await manage('--list-files')).toContain(join(site.dir, 'key.txt'));
  expect(await manage('--test-key', 'backup', '--password', PASSWORD)).toMatch(/^0 backup was released/);
  expect(await manage('--test-health', '--password', PASSWORD)).toBe('0 The health check passed.\n');
  expect(await manage('--test-health', '--password', 'wrong')).toMatch(/^1 .*401/);
  expect(await manage('--rotate-key', 'backup', '--key-type', 'ssh')).toContain('ssh-ed25519 AAAA');
  expect((await daemon.get('backup')).json.key_part).toMatch(/^-----BEGIN OPENSSH/);
  expect(await manage('--create-key-file', join(site.dir, 'key.txt'))).toMatch(/^1 .*exists already/);
  expect(await manage('--generate-content', 'hex')).toMatch(/^0 [0-9a-f]{64}\n$/);
  expect(await manage()).toMatch(/^2 Give one action/);
});

test('generate-passwords hashes, and updates all of the keys or none', async () => {
  const site = await makeSite();
  const hashed = await cli(['generate-passwords', '--hash-password', PASSWORD]);
  expect(await verifyPassword(hashed.stdout.trim(), PASSWORD)).toBe(true);

  const update = (...ids) => cli(['generate-passwords', '--keys', ...ids, '--update-config', site.file]);
  const before = snapshot(site.dir);
  expect(await update('backup', 'missing')).toMatchObject({ code: 1, stdout: '' });
  expect(snapshot(site.dir)).toEqual(before);
  const [, password] = /Password: +(\S+)/.exec((await update('backup')).stdout);
  expect(await verifyPassword(loadConfig(site.file).keys.get('backup').password_hash, password)).toBe(true);

  await json(site, ['key', 'seal', 'backup']);
  expect(await update('backup')).toMatchObject({ code: 1, stderr: expect.stringContaining('is sealed') });
});
