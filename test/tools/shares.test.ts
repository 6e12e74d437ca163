import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { identityToRecipient } from 'age-encryption';
import { expect, test } from 'vitest';
import { MAX_FILE_BYTES } from '../../src/util/files.ts';
import { MAX_SECRET_BYTES, splitSecret } from '../../tools/keys/shares.ts';
import { cli, ROOT, tempDir } from '../support/cli.ts';
import { writeFiles } from '../support/daemon.ts';

const SECRET = Buffer.from('\0 pass\xffword\0\r\n\n', 'latin1');
const split = (cwd, input, k = '2', n = '3') =>
  cli(['split', '--threshold', k, '--shares', n, '--out', 'new/set'], { cwd, input });

function combine(files, ...names) {
  const cwd = tempDir();
  writeFiles(cwd, files);
  return cli(['combine', ...Object.keys(files), ...names], { cwd });
}

test('splits into private one-line files, which give the exact bytes and are never overwritten', async () => {
  const cwd = tempDir();
  const { stdout } = await split(cwd, SECRET);
  const files = stdout.trim().split('\n');
  expect(files).toEqual([1, 2, 3].map((n) => `new/set/share-${n}.txt`));
  const texts = files.map((file) => readFileSync(join(cwd, file), 'utf8'));
  expect(texts[2]).toMatch(/^EAS1 \w{4} \w{4} T002 N003( [0-9A-Z]{4})+\n$/);
  expect(statSync(join(cwd, files[0])).mode & 0o777).toBe(0o600);

  expect(await split(cwd, 'another')).toMatchObject({ code: 1, stderr: expect.stringContaining('exists already') });
  expect(await cli(['combine', files[2], files[0]], { cwd })).toMatchObject({ code: 0, bytes: SECRET });
  expect((await cli(['combine'], { input: texts.slice(1).join('') })).bytes).toEqual(SECRET);
});

test('takes the largest secret, whose shares still fit in a key file', async () => {
  const [cwd, secret] = [tempDir(), randomBytes(MAX_SECRET_BYTES)];
  const files = (await split(cwd, secret, '2', '2')).stdout.trim().split('\n');
  expect(statSync(join(cwd, files[0])).size).toBeLessThan(MAX_FILE_BYTES);
  expect((await cli(['combine', ...files], { cwd })).bytes.equals(secret)).toBe(true);
});

test('states its limit for many shares, and meets it', async () => {
  const cwd = tempDir();
  const refused = await split(cwd, randomBytes(MAX_SECRET_BYTES), '255', '255');
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/more than 768 bytes.*255 of 255.*pack/) });
  expect(readdirSync(cwd)).toEqual([]);
  expect((await split(cwd, 'x'.repeat(768), '255', '255')).code).toBe(0);
});

test('splits a new age key, and prints its recipient but not the key', async () => {
  const cwd = tempDir();
  const args = ['split', '-k', '2', '-n', '3', '--out', 'set', '--generate', 'age', '--json'];
  const { stdout, stderr } = await cli(args, { cwd });
  const { files, recipient } = JSON.parse(stdout);
  expect(await identityToRecipient((await cli(['combine', ...files.slice(1)], { cwd })).stdout)).toBe(recipient);
  expect(stderr).toContain(`pack FILES --to ${recipient}`);
  expect(stdout + stderr).not.toContain('AGE-SECRET-KEY');
});

test.each([
  ['x', '1', '3', 2, '--threshold must be a whole number from 2 to 255'],
  ['x', '3', '2', 2, '--shares must be a whole number from 3 to 255'],
  ['', '2', '3', 1, 'stdin is empty'],
  [' \r\n', '2', '3', 1, 'white space'],
  [Buffer.from('\ufeff\r\n', 'utf16le'), '2', '3', 1, 'white space'],
])('refuses to split %j as %s of %s', async (input, k, n, code, message) => {
  const cwd = tempDir();
  expect(await split(cwd, input, k, n)).toMatchObject({ code, stderr: expect.stringContaining(message) });
  expect(readdirSync(cwd)).toEqual([]);
});

test('reads shares as people type and editors save them', async () => {
  const [a, b, c, d] = await splitSecret(SECRET, 4, 4);
  const { bytes } = await combine({
    lower: `\n  ${a.toLowerCase().replaceAll('0', 'o').replaceAll('1', 'l').replaceAll(' ', '')}`,
    windows: Buffer.from(`\ufeff${b.replace(/(.{24}) /g, '$1\r\n')}\r\n`, 'utf16le'),
    bigEndian: Buffer.from(c.replaceAll(' ', '-'), 'utf16le').swap16(),
    pasted: `\ufeff${d.replaceAll(' ', '\u00a0\u2013\t')}`,
  });
  expect(bytes).toEqual(SECRET);
});

test('finds shares among headings and labels', async () => {
  const [a, b] = await splitSecret(SECRET, 2, 2);
  const { bytes, stderr } = await combine({
    note: `Shares\n\nShare 1 (Ana):\n${a}\nShare 2 (Bo):\n${b}\nKeep it safe.`,
  });
  expect([bytes, stderr]).toEqual([SECRET, `Recovered ${SECRET.length} bytes from note (part 1), note (part 2).\n`]);
});

test('names a typo, too few, repeated and mixed shares, and prints nothing', async () => {
  const [[a, b], [other]] = [await splitSecret(SECRET, 2, 3), await splitSecret(SECRET, 2, 3)];
  for (const [files, message] of [
    [{ a }, /Too few shares: 1 of the 2 needed \(a\)/],
    [{ a, b: b.replace('N002', 'N003') }, /^b has a typo in group 5\./],
    [{ a, b: b.slice(0, 50) }, /^b has typos, or a part is missing/],
    [{ a, copy: a.toLowerCase() }, /^copy repeats a: both are share 1/],
    [{ a, b, other }, /mixed.*\n.*: a, b\n.*: other/],
    [{ a, note: 'hunter2' }, /^note is not a share/],
    [{ a, later: `EAS2 ${'0000 '.repeat(20)}` }, /^later is a share of format 2/],
  ]) {
    const { code, stdout, stderr } = await combine(files);
    expect([code, stdout]).toEqual([1, '']);
    expect(stderr).toMatch(message);
    expect(stderr).not.toContain('hunter2');
  }
});

test('goes past a bad and a missing file when the rest are enough', async () => {
  const [a, b, c] = await splitSecret(SECRET, 2, 3);
  const { code, bytes, stderr } = await combine({ a: a.slice(1), b, c }, 'lost');
  expect([code, bytes]).toEqual([0, SECRET]);
  expect(stderr).toMatch(/a has a typo in group 1.*\nlost does not exist/);
});

test("the manual's example gives the secret that it states", async () => {
  const lines = readFileSync(join(ROOT, 'docs/shares.md'), 'utf8').match(/^EAS1( \w{4})+$/gm);
  expect((await cli(['combine'], { input: lines.join('\n') })).stdout).toBe('open sesame');
});
