import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exec, MAIN, ROOT, tempDir } from '../support/cli.ts';
import { writeFiles } from '../support/daemon.ts';
import { run } from './support/servers.ts';

const FOLDER = join(ROOT, 'systemd');
const UNITS = readdirSync(FOLDER);

/** systemd wants each program to exist, so copies of the units name the built one. */
function verify(change = (text) => text) {
  const dir = tempDir();
  for (const unit of UNITS) {
    const text = readFileSync(join(FOLDER, unit), 'utf8').replaceAll('/usr/local/bin/emergency-access', MAIN);
    writeFiles(dir, { [unit]: change(text) });
  }
  const files = UNITS.map((unit) => join(dir, unit));
  return exec('systemd-analyze', ['verify', '--recursive-errors=no', '--man=no', ...files]);
}

test('systemd understands every line of the units, those in comments too', async () => {
  expect(await verify((text) => text.replace(/^#(?=\w+=)/gm, ''))).toMatchObject({ code: 0 });
});

test('a misspelt line would be noticed', async () => {
  const { code, stderr } = await verify((text) => text.replace('ProtectHome=', 'ProtectHom='));
  expect(stderr).toContain('ProtectHom');
  expect(code).toBe(1);
});

test.each(UNITS.filter((unit) => unit.endsWith('.service')))('%s has an exposure of at most 1.5', async (unit) => {
  const { stdout } = await run('systemd-analyze', ['security', '--offline=true', join(FOLDER, unit)]);
  expect(Number(/Overall exposure level for \S+ ([\d.]+)/.exec(stdout)[1])).toBeLessThanOrEqual(1.5);
});
