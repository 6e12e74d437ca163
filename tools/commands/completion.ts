import { Argument, type Command } from 'commander';
import { outlines } from '../completion/outline.ts';
import { scripts } from '../completion/scripts.ts';
import { describe } from '../terminal/command.ts';

export function define(command: Command): void {
  describe(command, {
    summary: 'Print a completion script for bash, zsh or fish. The Debian package installs all three',
    examples: ['source <(emergency-access completion bash)', 'completion fish | source'],
  })
    .addArgument(new Argument('<shell>', 'the shell').choices(Object.keys(scripts)))
    .action((shell: keyof typeof scripts) => console.log(scripts[shell](outlines(command.parent ?? command))));
}
