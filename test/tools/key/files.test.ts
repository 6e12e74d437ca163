// Keys that are files: several at once, their download names, and the key of an archive.
import { randomBytes } from 'node:crypto';
import { readFileSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { downloadName } from '../../../src/keys/download-name.ts';
import { contentWarnings } from '../../../tools/setup/key-content.ts';
import { noteFilename } from '../../../tools/setup/key-filename.ts';
import { openArchive, unzip } from '../../support/archives.ts';
import { IDENTITY, RECIPIENT } from '../../support/backup.ts';
import { makeSite } from '../../support/daemon.ts';
import { expectRefused, fetchKey, json } from '../../support/keys.ts';
import { inTerminal } from '../../support/terminal.ts';

const PDF = Buffer.concat([Buffer.from('%PDF-1.7\n'), randomBytes(100)]);
const DOCX = Buffer.from('PK\x03\x04\0\0');
const BINARY = Buffer.from([0, 255, 1]);
const SHARE = 'EAS1 EFFD KJFT T002 N002 PVKR FRSD SG55 ANCK YZY3 D7Q1 DNZC MMZ3 S901 WNZB EKGR 6FH7 KB3C 4P6E';

async function siteWith(files) {
  const site = await makeSite({ files, hosted: true });
  const run = (args, options) => json(site, args, { cwd: site.dir, ...options });
  return {
    site,
    run,
    add: (id, ...flags) => run(['key', 'add', id, '--backends', 'a', ...flags]),
    refused: (args, code, cause, options) => expectRefused(site, args, code, cause, { cwd: site.dir, ...options }),
    read: (name) => readFileSync(join(site.dir, name)),
    keyOf: (id) => loadConfig(site.file).keys.get(id),
  };
}

test('several files and a folder become one zip file, which is the same for the same contents', async () => {
  const files = { 'letter.txt': Buffer.from('Dear Ana'), 'papers/will.pdf': PDF };
  const { site, run, add, read } = await siteWith(files);
  const flags = ['--file', 'letter.txt', '--file', 'papers'];
  const sealed = await add('estate', ...flags, '--seal');
  await add('plain', ...flags);
  utimesSync(join(site.dir, 'letter.txt'), 1e9, 1e9);
  expect((await add('plain', ...flags, '--ensure')).changed).toBe(false);
  await run(['key', 'rotate', 'backup', '--from', 'key.txt', '--from', 'letter.txt']);
  expect(`${read('key.txt')}`).toMatch(/^the-key/);

  const daemon = await site.start();
  const answer = await fetchKey(daemon, sealed, '?format=raw');
  expect(await unzip(answer.bytes)).toEqual(files);
  expect(Object.keys(await unzip((await daemon.get('backup?format=raw')).bytes))).toEqual(['key.txt', 'letter.txt']);
});

test('refuses what is too large, and points to pack', async () => {
  const { site, refused } = await siteWith({ large: 'x', 'half/a': 'x', 'half/b': 'x' });
  truncateSync(join(site.dir, 'large'), 2 ** 24 + 1);
  for (const name of ['half/a', 'half/b']) truncateSync(join(site.dir, name), 2 ** 23);
  const add = ['key', 'add', 'new', '--backends', 'a'];
  const cause = 'larger than 16 MiB, the limit for a key. For more, add a key with "--generate age"';
  await refused([...add, '--file', 'large'], 1, cause);
  await refused([...add, '--stdin'], 1, cause, { input: Buffer.alloc(2 ** 24 + 1, 'x') });
  await refused(['key', 'rotate', 'backup', '--from', 'half'], 1, cause);
  await refused([...add, '--file', 'a', '--file', 'b', '--stdin'], 2, 'Give it once');
  await refused([...add, '--file', 'key.txt', '--file', 'ntfy.yml', '--seal', '--remove-file'], 2, 'a single file');
});

test.each([
  ['a sealed PDF', { sealed: true }, PDF, undefined, 'k.pdf'],
  ['generated text', {}, 'abc', undefined, 'k.txt'],
  ['text from a .key file', { sealed: true }, 'abc', 'old.key', 'k.txt'],
  ['a sealed share', { sealed: true }, SHARE, 'share-2.txt', 'k-share-2.txt'],
  ['a share in a file of the owner', { file: '/estate.txt' }, SHARE, undefined, 'k-share-2.txt'],
  ['a file of the owner', { file: '/id_ed25519' }, 'abc', undefined, 'id_ed25519'],
  ['a sealed document', { sealed: true }, DOCX, 'Will.docx', 'k.docx'],
  ['a sealed tarball', { sealed: true }, BINARY, 'all.tar.gz', 'k.tar.gz'],
  ['a PDF encrypted to its holder', { to: true }, PDF, undefined, 'k.pdf.age'],
  ['a share encrypted to its holder', { to: true }, SHARE, undefined, 'k-share-2.txt.age'],
  ['a chosen name, for another type', { filename: 'My will.docx', kind: 'file' }, PDF, 'new.pdf', 'My will.pdf'],
  ['a chosen name, for piped content', { filename: 'vault.db', kind: 'file' }, BINARY, undefined, 'vault.db'],
  ['a chosen name, for text in place of a file', { filename: 'k.docx', kind: 'file' }, 'abc', undefined, 'k.txt'],
  ['another share', { filename: 'k-share-1.txt.age', kind: 'age', to: true }, SHARE, undefined, 'k-share-2.txt.age'],
  ["another type in the owner's file", { file: '/will.txt' }, PDF, 'new.pdf', 'will.pdf'],
])('the download name fits %s', (_, options, content, source, name) => {
  const key = { id: 'k', file: '/keys/k.2.key', sealed: false, ...options };
  const plain = Buffer.from(content);
  const main = { set: (_, filename) => Object.assign(key, { filename }) };
  noteFilename({ main }, key, { plain, source }, options.to ?? false);
  expect(downloadName(key, options.to ? Buffer.from('age-encryption.org/v1\n') : plain)).toBe(name);
});

test('add, seal and rotate keep the download name fitting', async () => {
  const { run, add, keyOf } = await siteWith({ 'Will.docx': DOCX, 'will.pdf': PDF });
  await add('sealed', '--file', 'Will.docx', '--seal');
  await add('later', '--file', 'Will.docx');
  await run(['key', 'seal', 'later']);
  expect([keyOf('sealed').filename, keyOf('later').filename]).toEqual(['sealed.docx', 'later.docx']);
  await run(['key', 'rotate', 'sealed', '--from', 'will.pdf', '--new-password']);
  expect(downloadName(keyOf('sealed'), PDF)).toBe('sealed.pdf');
});

test.each([
  ['pass ', 'ends'],
  ['pass\t\r\n', 'ends'],
  ['pass\u00a0', 'ends'],
  ['\npass\n', 'begins'],
  [' pass ', 'begins and ends'],
  ['\ufeffpass word\r\n\n', undefined],
  [` ${SHARE} `, undefined],
])('warns of white space around %j that key_part drops', (text, where) => {
  const warnings = (toHolders) => contentWarnings('k', { plain: Buffer.from(text) }, toHolders);
  expect(warnings(false)).toEqual(where ? [expect.stringContaining(`k: the key ${where} with white space`)] : []);
  expect(warnings(true)).toEqual([]);
});

test('key add and key rotate give that warning', async () => {
  const { run, add } = await siteWith({ spaced: 'pass ' });
  const warned = { warnings: [expect.stringContaining('ends with white space')] };
  expect(await add('new', '--file', 'spaced', '--seal')).toMatchObject(warned);
  expect(await run(['key', 'rotate', 'backup', '--from', 'spaced'])).toMatchObject(warned);
});

test('a release of a generated age key opens what pack encrypts to it, with no password for pack', async () => {
  const { site, run, add, read, refused, keyOf } = await siteWith({ 'letter.txt': 'Dear Ana' });
  const added = await add('estate', '--generate', 'age', '--seal');
  expect(added.recipient).toMatch(/^age1\w{58}$/);
  const pack = ['pack', 'letter.txt', '--out', 'estate.age', '--key'];
  expect((await run([...pack, 'estate'])).recipients).toEqual([added.recipient]);
  const daemon = await site.start();
  const { key_part } = (await fetchKey(daemon, added)).json;
  await daemon.stop();
  expect(await openArchive(read('estate.age'), key_part)).toEqual({ 'letter.txt': Buffer.from('Dear Ana') });

  await refused([...pack, 'backup'], 1, 'backup is not an age key');
  truncateSync(keyOf('estate').file, 200);
  await refused([...pack, 'estate'], 1, 'is damaged or was replaced');
});

test('rotating the key of archives asks first, and a script must say yes', async () => {
  const { site, run, add, refused, keyOf } = await siteWith({ identity: `${IDENTITY}\n` });
  const { recipient } = await add('estate', '--generate', 'age');
  const rotate = ['key', 'rotate', 'estate', '--generate', 'age'];
  await refused(rotate, 2, 'add --yes');
  const terminal = inTerminal([...rotate, '--config', site.file], site.dir);
  await terminal.answer('will not open with the new key', '\r');
  expect([(await terminal.end()).code, keyOf('estate').recipient]).toEqual([1, recipient]);

  await run(['key', 'rotate', 'estate', '--from', 'identity', '--yes']);
  expect(keyOf('estate').recipient).toBe(RECIPIENT);
  await run(['key', 'rotate', 'estate', '--generate', 'hex', '--yes']);
  expect(keyOf('estate').recipient).toBeUndefined();
});

test('an age key from a file serves pack too, and a script that rotates it is only warned', async () => {
  const { run, add } = await siteWith({ identity: `# created by age-keygen\n${IDENTITY}\n` });
  await add('own', '--file', 'identity');
  expect((await run(['pack', 'key.txt', '--key', 'own', '--out', 'a.age'])).recipients).toEqual([RECIPIENT]);
  const { warnings } = await run(['key', 'rotate', 'own', '--generate', 'hex']);
  expect(warnings).toEqual([expect.stringContaining(`can no longer open what was encrypted to ${RECIPIENT}`)]);
});
