import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createProgram } from '../../tools/program.ts';
import { cli, ROOT } from '../support/cli.ts';

test('every command has an example in its help, and is in the manual', async () => {
  const manual = readFileSync(join(ROOT, 'docs/commands.md'), 'utf8');
  const program = await createProgram({ version: '1', description: '' });
  for (const command of program.commands) {
    for (const one of command.commands.length > 0 ? command.commands : [command]) {
      const words = one === command ? one.name() : `${command.name()} ${one.name()}`;
      let help = '';
      one.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
      expect(help).toMatch(new RegExp(`^Examples?:\n.*emergency-access ${words}`, 'm'));
      expect(manual).toContain(`\`${words}\``);
    }
  }
});

test("the main help groups the commands by task, with the Python server's last", async () => {
  const { stdout } = await cli(['--help']);
  expect(stdout).not.toMatch(/^Commands:/m);
  expect(stdout).toMatch(/^Act as the owner:\n {2}checkin /m);
  const last = stdout.trim().split('\n\n').at(-1);
  expect(last).toMatch(/^.*Python server/);
  expect(last.match(/^ {2}[\w-]+/gm).map((name) => name.trim())).toEqual([
    'add-key',
    'manage-keys',
    'generate-passwords',
  ]);
});
