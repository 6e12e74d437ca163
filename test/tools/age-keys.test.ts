// What people give as recipients, identities and passphrases.
import { join } from 'node:path';
import { Encrypter, generateHybridIdentity, identityToRecipient } from 'age-encryption';
import { expect, test } from 'vitest';
import { findIdentities } from '../../tools/keys/identities.ts';
import { encryptTo } from '../../tools/keys/recipients.ts';
import { IDENTITY, identityFile, RECIPIENT } from '../support/backup.ts';
import { cli } from '../support/cli.ts';
import { makeSite, writeFiles } from '../support/daemon.ts';
import { expectRefused } from '../support/keys.ts';

const SSH = 'ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIHUNTER2 ana@laptop';

test.each([
  [SSH, /an SSH key, and this kind is not supported.*age -a -r/],
  ['ssh-rsa AAAAB3HUNTER2', /an SSH key, and this kind is not supported/],
  [`age1yubikey1${'q'.repeat(59)}`, /an age plugin, and this kind is not supported.*age -a -r/],
  [`age1se1${'q'.repeat(59)}`, /an age plugin/],
  ['sk-ssh-ed25519@openssh.com AAAAHUNTER2', /not supported, here or by age itself/],
  ['-----BEGIN PGP PUBLIC KEY BLOCK-----', /not supported, here or by age itself/],
  ['AGE-SECRET-KEY-1HUNTER2', /is a secret key/],
  [`age1qqq1${RECIPIENT.slice(8)}`, /has a typo/],
  ['age1pq1qqqq', /has a typo/],
])('says why it cannot encrypt to %s', async (recipient, cause) => {
  const { message } = await encryptTo(Buffer.from('x'), [RECIPIENT, recipient]).catch((error) => error);
  expect(message).toMatch(/^Recipient 2 /);
  expect(message).toMatch(cause);
  expect(message).not.toContain('HUNTER2');
});

test.each([
  ['# Serial: 1\nAGE-PLUGIN-YUBIKEY-1QQQ', /an age plugin, and this kind is not supported.*age itself/],
  ['-----BEGIN OPENSSH PRIVATE KEY-----', /an SSH key, and this kind is not supported/],
  ['age-encryption.org/v1\n-> scrypt', /itself encrypted/],
  ['-----BEGIN PGP PRIVATE KEY BLOCK-----', /not supported/],
  [RECIPIENT, /is a public key/],
  ['AGE-SECRET-KEY-1QQQ', /has a typo/],
])('says why identity %# opens nothing', (text, cause) => {
  expect(() => findIdentities(text, 'It', '')).toThrow(cause);
});

test('refuses post-quantum and classic recipients together, in either order', async () => {
  const postQuantum = await identityToRecipient(await generateHybridIdentity());
  const encrypt = (...recipients) => encryptTo(Buffer.from('x'), recipients);
  await expect(encrypt(RECIPIENT, postQuantum)).rejects.toThrow(
    'Recipient 2 is post-quantum and recipient 1 is classic',
  );
  await expect(encrypt(` ${postQuantum}`, RECIPIENT)).rejects.toThrow('Recipient 1 is post-quantum');
  expect(`${await encrypt(postQuantum, postQuantum)}`).toContain('BEGIN AGE');

  const site = await makeSite();
  const mixed = ['--to', RECIPIENT, '--to', postQuantum];
  const out = join(site.dir, 'out.age');
  await expectRefused(site, ['key', 'add', 'new', '--generate', 'hex', '--backends', 'a', ...mixed], 1, 'be mixed');
  await expectRefused(site, ['key', 'rotate', 'backup', '--generate', 'hex', ...mixed], 1, 'be mixed');
  await expectRefused(site, ['backup', '--out', out, ...mixed], 2, 'be mixed');
});

test('reads an identity that was typed in lower case over two lines', () => {
  const typed = `My key: ${IDENTITY.slice(0, 40)}\n  ${IDENTITY.slice(40)}\nBye`.toLowerCase();
  expect(findIdentities(typed, 'It', '')).toEqual([IDENTITY]);
});

test('key add, backup and restore name an unsupported kind; a short passphrase gets a warning', async () => {
  const site = await makeSite();
  const run = (args, input) => cli([...args, '--config', join(site.dir, 'config.yaml')], { input, cwd: site.dir });
  const unsupported = expect.stringMatching(/this kind is not supported.*age itself/);
  const added = await run(['key', 'add', 'new', '--stdin', '--backends', 'a', '--to', SSH], 'x');
  expect(added).toMatchObject({ code: 1, stderr: unsupported });
  expect(await run(['backup', '-o', 'b.age', '--to', SSH])).toMatchObject({ code: 2, stderr: unsupported });
  expect(await run(['backup', '-o', 'b.age'], 'abc\n')).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/Warning: under 12 characters, the passphrase/),
  });

  const toKey = new Encrypter();
  toKey.addRecipient(RECIPIENT);
  const old = new Encrypter();
  old.setPassphrase('ends in a line end\n');
  old.setScryptWorkFactor(2);
  writeFiles(site.dir, { toKey: Buffer.from(await toKey.encrypt('x')), old: Buffer.from(await old.encrypt('x')) });
  const restored = await run(['restore', 'toKey', '-i', identityFile('AGE-PLUGIN-YUBIKEY-1QQQ')]);
  expect(restored).toMatchObject({ code: 1, stderr: unsupported });
  // What is inside is no archive, so the passphrase has opened it when something else is found wrong.
  expect((await run(['restore', 'old'], 'ends in a line end\n')).stderr).toContain('does not open');
  expect((await run(['restore', 'old'], 'ends in a line end\n\n')).stderr).toMatch(/not a backup|damaged/);
});
