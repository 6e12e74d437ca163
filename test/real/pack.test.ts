// Archives open with Debian's age and unzip alone.
import { randomBytes } from 'node:crypto';
import { chmodSync, readFileSync, statSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { IDENTITY, RECIPIENT } from '../support/backup.ts';
import { exec, MAIN, tempDir } from '../support/cli.ts';
import { writeFiles } from '../support/daemon.ts';
import { snapshot } from '../support/keys.ts';
import { readPage } from '../support/manual.ts';

const PACK = `'${process.execPath}' '${MAIN}' pack --to ${RECIPIENT}`;

async function shell(cwd, script) {
  const { code, stdout, stderr } = await exec('bash', ['-eo', 'pipefail', '-c', script], {
    cwd,
    timeout: 500_000,
    env: { LC_ALL: 'C.UTF-8' },
  });
  expect(code, stderr).toBe(0);
  return stdout;
}

test("the manual's command gives back every file, with its name, mode and date", async () => {
  const [from, to] = [tempDir(), tempDir()];
  writeFiles(from, { 'Grüße 日本.txt': 'text', 'a/b/random': randomBytes(1e6), 'a/none': '', 'a/.hidden': 'x' });
  chmodSync(join(from, 'a/none'), 0o755);
  utimesSync(join(from, 'a/none'), 1e9, 1e9);
  await shell(from, `${PACK} * --out ${to}/estate.zip.age`);
  writeFiles(to, { 'estate.txt': IDENTITY });
  await shell(to, `${/^age -d .*/m.exec(readPage('docs/files.md'))[0]} -d out`);
  expect(snapshot(join(to, 'out'))).toEqual(snapshot(from));
  expect(statSync(join(to, 'out/a/none'))).toMatchObject({ mode: 0o100755, mtimeMs: 1e12 });
  // Some unpackers support neither data descriptors for stored files, nor zip64.
  const details = await shell(to, 'zipinfo -v estate.zip');
  expect(details).toMatch(/extended local header: +no/);
  expect(details).not.toMatch(/extended local header: +yes|64-bit/);
  expect(readFileSync(join(to, 'estate.zip')).includes('PK\x06\x06')).toBe(false);
});

test('a file beyond 4 GiB, and one after it, open with zip64', { timeout: 540_000 }, async () => {
  const dir = tempDir();
  writeFiles(dir, { huge: 'start', last: 'after 4 GiB', identity: IDENTITY });
  truncateSync(join(dir, 'huge'), 2 ** 32 + 5);
  await shell(dir, `${PACK} huge last --out - | age -d -i identity | cp --sparse=always /dev/stdin all.zip`);
  expect(await shell(dir, 'unzip -l all.zip')).toMatch(/4294967301 .* huge\n/);
  expect(await shell(dir, 'unzip -p all.zip last')).toBe('after 4 GiB');
  expect(await shell(dir, 'unzip -tq all.zip')).toContain('No errors');
});
