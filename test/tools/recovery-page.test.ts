import { createHash } from 'node:crypto';
import { cpSync, mkdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, exec, ROOT, tempDir } from '../support/cli.ts';

const PAGE = 'dist/generated/recovery-page.html';
const built = readFileSync(join(ROOT, PAGE), 'utf8');

test('writes the page without a config, and replaces another file only when told to', async () => {
  const out = join(tempDir(), 'recover.html');
  const write = (...flags) => cli(['recovery-page', '--out', out, ...flags]);
  const sha256 = createHash('sha256').update(built).digest('hex');
  expect(JSON.parse((await write('--json')).stdout)).toEqual({ file: out, sha256 });
  expect(statSync(out).mode & 0o777).toBe(0o644);
  expect((await write()).code).toBe(0);

  writeFileSync(out, 'mine');
  expect(await write()).toMatchObject({ code: 1, stderr: expect.stringContaining('--force') });
  expect(readFileSync(out, 'utf8')).toBe('mine');
  await write('--force');
  expect(readFileSync(out, 'utf8')).toBe(built);
});

test('allows its own script and style alone, and carries the licences of its packages', () => {
  expect(built).toMatch(
    /content="default-src 'none'; script-src 'sha256-\S+'; style-src 'sha256-\S+'; form-action 'none'; base-uri 'none'"/,
  );
  for (const name of ['age-encryption', 'shamir-secret-sharing', '@noble/hashes', '@scure/base']) {
    const licence = readFileSync(join(ROOT, 'node_modules', name, 'LICENSE'), 'utf8');
    expect(built.replaceAll('&lt;', '<').replaceAll('&amp;', '&').includes(licence.trim()), name).toBe(true);
  }
});

test('is the same bytes when built in another folder', async () => {
  const dir = tempDir();
  const step = 'dist/tools/build/generate-recovery-page.js';
  for (const path of ['src', 'tools', 'package.json', 'tsconfig.json', 'dist/src/languages', 'dist/src/util', step]) {
    cpSync(join(ROOT, path), join(dir, path), { recursive: true });
  }
  symlinkSync(join(ROOT, 'node_modules'), join(dir, 'node_modules'));
  mkdirSync(join(dir, 'dist/generated'));
  expect((await exec(process.execPath, [join(dir, step)])).stderr).toBe('');
  expect(readFileSync(join(dir, PAGE), 'utf8') === built).toBe(true);
});
