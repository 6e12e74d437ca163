import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, tempDir } from '../support/cli.ts';
import { HASH, keyConfig, writeFiles } from '../support/daemon.ts';

function site() {
  const dir = tempDir();
  writeFiles(dir, {
    'config.yaml': {
      owner: { password_hash: HASH, backends: ['a'] },
      keys: { k: keyConfig('k', { backends: ['a'], unlock: [{ silence: '2 months' }] }) },
    },
    'ntfy.yml': { a: { backend: 'ntfy', url: 'http://127.0.0.1:9', topic: 'a' } },
    'key.txt': 'key',
  });
  return (...args) => cli([...args, '--config', join(dir, 'config.yaml')]);
}

test('flags take times as the pages write them, and say what is ambiguous', async () => {
  const run = site();
  expect(await run('pause', '--until', 'in 3 days')).toMatchObject({ code: 0 });
  expect((await run('audit', 'list', '--since', '5 minutes ago')).stdout).toContain('pause');
  expect((await run('pause', '--for', '6M')).stderr).toContain('minutes or months');
  expect((await run('audit', 'list', '--since', '01/02/2031')).stderr).toContain('2031-02-01 or 2031-01-02');
});
