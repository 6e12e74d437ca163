import { expect, test } from 'vitest';
import { verifyPassword } from '../../../src/auth/password.ts';
import { loadConfig } from '../../../src/config/load.ts';
import { openKey } from '../../../src/keys/file.ts';
import { exec, MAIN } from '../../support/cli.ts';
import { crashAt } from '../../support/crash.ts';
import { KEY_TEXT, makeSite } from '../../support/daemon.ts';
import { json, snapshot } from '../../support/keys.ts';

test('wherever a change of password is killed, the last one shown or the one before opens the sealed key', async () => {
  const site = await makeSite();
  let { password } = await json(site, ['key', 'seal', 'backup', '--remove-file']);
  const outcomes = [];
  for (let at = 1; at <= 5; at++) {
    const { env } = crashAt(site, at);
    const { code, stdout } = await site.cli(['passwd', 'backup', '--json', '--remove-file'], { input: password, env });
    const key = loadConfig(site.file).keys.get('backup');
    const switched = !(await verifyPassword(key.password_hash, password));
    if (switched) password = JSON.parse(stdout).password;
    expect(await verifyPassword(key.password_hash, password)).toBe(true);
    expect(`${await openKey(key, password)}`).toBe(`${KEY_TEXT}\n`);
    outcomes.push(`${code === 0 ? 'ended' : 'killed'} ${switched ? 'new' : 'old'}`);
  }
  expect(outcomes).toEqual(['killed old', 'killed old', 'killed old', 'killed new', 'ended new']);
}, 300_000);

test('a password that cannot be printed seals nothing', async () => {
  const site = await makeSite();
  const before = snapshot(site.dir);
  const command = [process.execPath, MAIN, 'key', 'seal', 'backup', '--remove-file', '--config', site.file];
  const { code, stderr } = await exec('sh', ['-c', '"$@" 1< /dev/null', 'sh', ...command]);
  expect([code, stderr]).toEqual([1, expect.stringContaining('cannot be printed')]);
  expect(snapshot(site.dir)).toEqual(before);
});
