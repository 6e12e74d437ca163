// test/real/pack.test.ts opens the same archives with the age and unzip programs.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import {
  appendFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { generateHybridIdentity, identityToRecipient } from 'age-encryption';
import { expect, test } from 'vitest';
import { listEntries } from '../../tools/pack/entries.ts';
import { zipStream } from '../../tools/pack/zip.ts';
import { decrypt, openArchive, unzip } from '../support/archives.ts';
import { IDENTITY, RECIPIENT } from '../support/backup.ts';
import { cleanEnv, cli, exec, MAIN, tempDir } from '../support/cli.ts';
import { eventually, writeFiles } from '../support/daemon.ts';
import { snapshot } from '../support/keys.ts';
import { inTerminal } from '../support/terminal.ts';

function folderWith(files) {
  const dir = tempDir();
  writeFiles(dir, files);
  const pack = (...args) => cli(['pack', '--to', RECIPIENT, ...args], { cwd: dir });
  return { dir, pack, read: (name) => readFileSync(join(dir, name)) };
}

test('packs files and folders byte for byte, and replaces its earlier archive', async () => {
  const files = {
    'letter.txt': Buffer.from('Grüße\r\n'),
    'papers/will.pdf': randomBytes(700_000),
    'papers/none': Buffer.alloc(0),
  };
  const { dir, pack, read } = folderWith(files);
  const args = ['letter.txt', 'papers/', './letter.txt', '--out', 'papers/all.age'];
  const first = await pack(...args, '--json');
  expect(JSON.parse(first.stdout)).toMatchObject({
    file: join(dir, 'papers/all.age'),
    files: 3,
    recipients: [RECIPIENT],
  });
  expect(first.stderr).toMatch(/not signed.*\n.*opens every version/);
  expect(await openArchive(read('papers/all.age'), IDENTITY)).toEqual(files);

  writeFiles(dir, { 'letter.txt': 'A year later' });
  expect((await pack(...args)).stderr).toContain('all.age is left out, because it is the archive itself');
  const updated = await openArchive(read('papers/all.age'), IDENTITY);
  expect(updated).toEqual({ ...files, 'letter.txt': Buffer.from('A year later') });
});

test('writes to stdout', async () => {
  const { pack } = folderWith({ a: 'one' });
  expect(await openArchive((await pack('a', '--out', '-')).bytes, IDENTITY)).toEqual({ a: Buffer.from('one') });
});

test("puts the archive into the recovery page, from which the manual's command takes it out", async () => {
  const big = randomBytes(2_000_000);
  const { dir, pack, read } = folderWith({ big });
  expect((await pack('big', '--out', 'estate.html')).stderr).toContain('can take the key');
  expect((await pack('big', '--out', 'estate.html')).code).toBe(0);
  const [command] = /^sed .*/m.exec(readFileSync(new URL('../../docs/files.md', import.meta.url), 'utf8'));
  await exec('sh', ['-c', command], { cwd: dir });
  expect((await openArchive(read('estate.zip.age'), IDENTITY)).big.equals(big)).toBe(true);
});

test('renames what Windows or macOS could not unpack, and leaves out what is not a file', async () => {
  const names = [
    'Will.pdf',
    'will.pdf',
    'what?.txt',
    'nul.txt',
    'dot.',
    'e\u0301',
    '\u00e9',
    'new\nline',
    ' lead',
    'lead',
  ];
  const { dir } = folderWith(Object.fromEntries(names.map((name) => [`d/${name}`, name])));
  writeFileSync(Buffer.from(`${dir}/d/caf\xe9`, 'latin1'), 'Latin-1');
  symlinkSync('..', join(dir, 'd/up'));
  symlinkSync('Will.pdf', join(dir, 'd/link'));
  await exec('mkfifo', [join(dir, 'd/pipe')]);
  const listing = listEntries([join(dir, 'd')]);
  const unpacked = await unzip(await buffer(zipStream(listing, {})));
  expect(Object.fromEntries(Object.entries(unpacked).map(([name, bytes]) => [name.slice(2), `${bytes}`]))).toEqual({
    'Will.pdf': 'Will.pdf',
    'will (2).pdf': 'will.pdf',
    'what_.txt': 'what?.txt',
    '_nul.txt': 'nul.txt',
    dot_: 'dot.',
    '\u00e9': 'e\u0301',
    '\u00e9 (2)': '\u00e9',
    new_line: 'new\nline',
    caf_: 'Latin-1',
    link: 'Will.pdf',
    ' lead': ' lead',
    lead: 'lead',
  });
  expect(listing.warnings.filter((warning) => warning.includes('left out'))).toHaveLength(2);
  expect(listing.warnings.filter((warning) => warning.includes('is stored as'))).toHaveLength(7);
});

test.each([
  ['grows', (path) => appendFileSync(path, 'x')],
  ['shrinks', (path) => truncateSync(path, 1)],
  ['is overwritten', (path) => writeFileSync(path, 'other')],
])('fails if a file %s between its two readings', async (_, change) => {
  const path = join(folderWith({ a: 'first' }).dir, 'a');
  const onProgress = (fraction) => fraction === 0.5 && change(path);
  await expect(buffer(zipStream(listEntries([path]), { onProgress }))).rejects.toThrow(
    'changed while it was being packed',
  );
});

test('names what is wrong, and leaves every file as it was', async () => {
  const { dir, pack } = folderWith({ a: 'one', 'notes.html': 'mine', 'broken/a': 'one', huge: '' });
  mkdirSync(join(dir, 'empty'));
  symlinkSync('gone', join(dir, 'broken/link'));
  await pack('a', '--out', 'old.age');
  const postQuantum = await identityToRecipient(await generateHybridIdentity());
  const before = snapshot(dir);
  truncateSync(join(dir, 'huge'), 301e6);
  for (const [args, code, cause] of [
    [['a', 'missing', '--out', 'old.age'], 1, 'missing does not exist'],
    [['broken', '--out', 'old.age'], 1, 'link does not exist, or is a link'],
    [['empty', '--out', 'old.age'], 1, 'There are no files in empty'],
    [['old.age', '--out', 'old.age'], 1, 'is the archive itself'],
    [['a', '--out', 'notes.html'], 1, 'is not an archive'],
    [['a', '--out', 'no/folder.age'], 1, 'its folder does not exist'],
    [['huge', '--out', 'huge.html'], 1, /at most 300 MB.*age -d/],
    [['a', '--out', 'old.age', '--to', postQuantum], 2, 'cannot be mixed'],
  ]) {
    expect(await pack(...args), `${args}`).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(cause) });
  }
  expect((await cli(['pack', 'a', '--out', 'x'], { cwd: dir })).stderr).toContain('--key ID or --to RECIPIENT');
  truncateSync(join(dir, 'huge'), 0);
  expect(snapshot(dir)).toEqual(before);
});

test('keeps the earlier archive, and leaves nothing behind, when it is interrupted', async () => {
  const { dir, pack, read } = folderWith({ a: 'one', huge: '' });
  await pack('a', '--out', 'all.age');
  truncateSync(join(dir, 'huge'), 50e9);
  const args = [MAIN, 'pack', 'huge', '--to', RECIPIENT, '--out', 'all.age'];
  const child = spawn(process.execPath, args, { cwd: dir, env: cleanEnv(), stdio: 'ignore', timeout: 30_000 });
  await eventually(() => expect(readdirSync(dir)).toHaveLength(4));
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expect(readdirSync(dir)).toEqual(['a', 'all.age', 'huge']);
  expect(`${await decrypt(read('all.age'), IDENTITY)}`).toContain('one');
});

test('shows its progress on a terminal', async () => {
  const { dir } = folderWith({ a: 'one' });
  const { screen } = await inTerminal(['pack', 'a', '--to', RECIPIENT, '--out', 'a.age'], dir).end();
  expect(screen).toMatch(/Packing 1 file \(3 bytes\) … \d+%/);
});
