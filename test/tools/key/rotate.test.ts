import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { armor, generateIdentity, identityToRecipient } from 'age-encryption';
import { expect, test } from 'vitest';
import { seal, unseal } from '../../../src/keys/seal.ts';
import { sha256 } from '../../../src/util/sha256.ts';
import { encryptTo } from '../../../tools/keys/recipients.ts';
import { cliUnread } from '../../support/cli.ts';
import { KEY_TEXT, keyConfig, makeSite, PASSWORD, serveSite } from '../../support/daemon.ts';
import { expectRefused, fetchKey, json, snapshot } from '../../support/keys.ts';

test('a plain key changes at once, and every old one is kept', async () => {
  const { site, daemon } = await serveSite();
  await json(site, ['key', 'rotate', 'backup', '--stdin'], { input: 'second' });
  await json(site, ['key', 'rotate', 'backup', '--stdin'], { input: 'third' });
  expect((await daemon.get('backup')).json.key_part).toBe('third');
  expect(snapshot(site.dir)).toMatchObject({ 'key.txt.old1': `${KEY_TEXT}\n`, 'key.txt.old2': 'second' });
});

test('does not fail because nobody reads its messages', async () => {
  const { site, daemon } = await serveSite();
  expect(await cliUnread(['key', 'rotate', 'backup', '--stdin', '--config', site.file], 'second')).toBe(0);
  expect((await daemon.get('backup')).json.key_part).toBe('second');
});

test('leaves alone another key that has the same file', async () => {
  const site = await makeSite({ config: { keys: { one: keyConfig('one'), two: keyConfig('two') } } });
  await json(site, ['key', 'rotate', 'one', '--generate', 'hex']);
  const daemon = await site.start();
  expect((await daemon.get('one')).json.key_part).toMatch(/^[0-9a-f]{64}$/);
  expect((await daemon.get('two')).json.key_part).toBe(KEY_TEXT);
});

test('a sealed key stays sealed, with its password or a new one', async () => {
  const site = await makeSite({ files: { 'new.txt': 'second' } });
  const key = await json(site, ['key', 'add', 's', '--stdin', '--seal', '--backends', 'a'], { input: 'first' });
  const rotate = ['key', 'rotate', 's', '--from', join(site.dir, 'new.txt')];
  await expectRefused(site, rotate, 1, 'not the password', { input: 'wrong' });
  await expectRefused(site, ['key', 'rotate', 's', '--stdin'], 2, '--password-file', { input: 'second' });
  const { old_file } = await json(site, rotate, { input: `${key.password}\n` });
  expect(`${await unseal(readFileSync(old_file), key.password, old_file)}`).toBe('first');
  const daemon = await site.start();
  expect((await fetchKey(daemon, key)).json.key_part).toBe('second');

  const { password } = await json(site, ['key', 'rotate', 's', '--stdin', '--new-password'], { input: 'the third' });
  expect((await fetchKey(daemon, { ...key, password })).json.key_part).toBe('the third');
  expect(JSON.stringify(snapshot(site.dir))).not.toContain('the third');
});

test('a key that is encrypted to its holders does not become plain text through a forgotten --to', async () => {
  const site = await makeSite();
  const to = await identityToRecipient(await generateIdentity());
  await json(site, ['key', 'add', 'h', '--generate', 'hex', '--to', to, '--backends', 'a']);
  await expectRefused(site, ['key', 'rotate', 'h', '--generate', 'hex'], 2, '--to is missing');
  const { file } = await json(site, ['key', 'rotate', 'h', '--generate', 'hex', '--to', to]);
  expect(readFileSync(file, 'utf8')).toMatch(/^-----BEGIN AGE/);
});

test('a binary age file stays encrypted too, and a script is warned if the old key cannot be inspected', async () => {
  const to = await identityToRecipient(await generateIdentity());
  const armoured = await encryptTo(Buffer.from('x'), [to]);
  const sealed = await seal(armoured, PASSWORD);
  const keys = {
    sealed: keyConfig('sealed', { file: 'sealed.age', sealed: true, sha256: sha256(sealed) }),
    lost: keyConfig('lost', { file: 'lost.age' }),
    binary: keyConfig('binary', { file: 'binary' }),
  };
  const files = { 'sealed.age': sealed, binary: armor.decode(`${armoured}`) };
  const site = await makeSite({ config: { keys }, files });
  const rotate = (id) => ['key', 'rotate', id, '--generate', 'ssh', '--new-password'];
  await expectRefused(site, rotate('binary'), 2, '--to is missing');
  for (const id of ['sealed', 'lost']) {
    expect(await site.cli(rotate(id))).toMatchObject({ code: 0, stderr: expect.stringContaining('again with --to') });
  }
  // The first rotation has noted its kind.
  expect(await site.cli(rotate('sealed'))).toMatchObject({ code: 0, stderr: expect.not.stringContaining('--to') });
});
