// The completion scripts, in the real shells.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, tempDir } from '../support/cli.ts';
import { writeFiles } from '../support/daemon.ts';
import { run } from './support/servers.ts';

/** What is typed before Tab, and what stands there after it. */
const CASES = [
  ['unfr', 'unfreeze'],
  ['key ro', 'key rotate'],
  ['key add one --holder-b', 'key add one --holder-backends'],
  ['key add --generate pass', 'key add --generate passphrase'],
  ['key add --generate=pass', 'key add --generate=passphrase'],
  ['status --json -c only', 'status --json -c only-file.yaml'],
  ['restore only', 'restore only-file.yaml'],
  ['completion z', 'completion zsh'],
  // Neither a file nor another command's flag, where none belongs.
  ['deny only', 'deny only'],
  ['key add --route only', 'key add --route only'],
  ['status --holder-b', 'status --holder-b'],
];

async function folderWithScript(shell, name) {
  const dir = tempDir();
  writeFiles(dir, { [name]: (await cli(['completion', shell])).stdout, 'only-file.yaml': '' });
  return dir;
}

test.each([
  ['bash', 'bash --norc -i', 'source _emergency-access'],
  ['zsh', 'zsh -f -i', 'autoload compinit; compinit -u -D; source _emergency-access'],
  ['zsh', 'zsh -f -i', 'fpath=($PWD $fpath); autoload compinit; compinit -u -D'],
])('%s completes in a terminal (%s; %s)', async (shell, command, setup) => {
  const dir = await folderWithScript(shell, '_emergency-access');
  const lines = [
    setup,
    'emergency-access() { echo "$*" >>typed; }',
    ...CASES.map(([typed]) => `emergency-access ${typed}\t`),
    'exit',
  ];
  const input = `${lines.join('\n')}\n`;
  await run('script', ['-qec', command, '/dev/null'], { cwd: dir, input, env: { HOME: dir, TERM: 'xterm' } });
  expect(readFileSync(join(dir, 'typed'), 'utf8').trim().split('\n')).toEqual(CASES.map(([, whole]) => whole));
});

test('fish completes', async () => {
  const dir = await folderWithScript('fish', 'script.fish');
  for (const [typed, whole] of CASES) {
    const script = `source script.fish; complete -C 'emergency-access ${typed}' | cut -f1`;
    const { stdout, stderr } = await run('fish', ['--no-config', '-c', script], { cwd: dir, env: { HOME: dir } });
    expect(stderr).toBe('');
    // After the best match come those that only resemble what was typed.
    expect(stdout.split('\n')[0], typed).toBe(typed === whole ? '' : whole.split(' ').at(-1));
  }
});

test('another shell is refused', async () => {
  expect(await cli(['completion', 'csh'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('bash, zsh, fish'),
  });
});
