import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { cli, ROOT } from '../support/cli.ts';

test('every command is in the main help, has an example in its own, and is in the manual', async () => {
  const manual = readFileSync(join(ROOT, 'docs/commands.md'), 'utf8');
  const { stdout } = await cli(['--help']);
  for (const file of readdirSync(join(ROOT, 'tools/commands')).filter((name) => name.endsWith('.ts'))) {
    const name = file.slice(0, -3);
    expect(stdout).toMatch(new RegExp(`^ {2}${name} `, 'm'));
    const command = new Command(name);
    (await import(`../../tools/commands/${name}.ts`)).define(command);
    for (const one of command.commands.length > 0 ? command.commands : [command]) {
      const words = one === command ? name : `${name} ${one.name()}`;
      let help = '';
      one.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
      expect(help).toMatch(new RegExp(`^Examples?:\n.*emergency-access ${words}`, 'm'));
      expect(manual).toContain(`\`${words}\``);
    }
  }
});
