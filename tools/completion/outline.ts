// What a shell can offer for each command, read from the command's own help.
import type { Argument, Command, Option } from 'commander';

/** What may be typed for an argument, or after a flag. */
export interface Value {
  name: string;
  choices: string[];
  isPath: boolean;
}

export interface Flag {
  /** Such as `-c` and `--config`. */
  names: string[];
  description: string;
  value?: Value;
}

export interface Outline {
  /** The words that lead to it: `emergency-access key add`. */
  path: string;
  subcommands: { name: string; description: string }[];
  flags: Flag[];
  /** Of all its arguments together. */
  operand?: Value;
}

const PATH_NAME = /^(file|dir|folder|archive)/;

function flagOf({ short, long, flags, description, argChoices = [] }: Option): Flag {
  const name = /[<[]([^>\]]*)/.exec(flags)?.[1];
  return {
    names: [short, long].filter((flag) => flag !== undefined),
    description,
    value: name === undefined ? undefined : { name, choices: argChoices, isPath: PATH_NAME.test(name) },
  };
}

function operandOf(args: readonly Argument[]): Value | undefined {
  if (args.length === 0) return undefined;
  return {
    name: args.map((argument) => argument.name()).join(' '),
    choices: args.flatMap(({ argChoices = [] }) => argChoices),
    isPath: args.some((argument) => PATH_NAME.test(argument.name())),
  };
}

/** The command, and all below it. */
export function outlines(command: Command, path = command.name()): Outline[] {
  const help = command.createHelp();
  const subcommands = help.visibleCommands(command);
  const outline: Outline = {
    path,
    subcommands: subcommands.map((one) => ({ name: one.name(), description: help.subcommandDescription(one) })),
    flags: help.visibleOptions(command).map(flagOf),
    operand: operandOf(command.registeredArguments),
  };
  return [outline, ...subcommands.flatMap((one) => outlines(one, `${path} ${one.name()}`))];
}
