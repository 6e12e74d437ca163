// Parsers and checks for command-line flags.
import type { Command } from 'commander';
import { lookalikeIn } from '../../src/util/lookalikes.ts';
import { UsageError, warn } from './command.ts';

/** For a flag that may be repeated. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** For a flag that takes `a,b`, and may be repeated. */
export function commaList(value: string, earlier: string[] = []): string[] {
  return [...new Set([...earlier, ...value.split(/[,\n]/).map((part) => part.trim())])].filter(Boolean);
}

/** Splits `name=value` at its first `=`. The error does not quote the text, which may be a secret. */
export function assignment(text: string, expected: string): [string, string] {
  const [, name, value] = /^\s*([\w-]+)\s*=(.*)$/s.exec(text) ?? [];
  if (name !== undefined && value !== undefined) return [name, value];
  const lookalike = lookalikeIn(text);
  throw new UsageError(`${expected}.${lookalike ? ` It has ${lookalike}: retype it.` : ''}`);
}

/** For a flag whose second use would silently replace the first. */
export function once(flag: string): (value: string, earlier?: string) => string {
  return (value, earlier) => {
    if (earlier !== undefined) throw new UsageError(`${flag} can be given only once.`);
    return value;
  };
}

/** Commander keeps only the last use of a flag that does not collect a list. This warns when another use was dropped. */
export function warnOfRepeatedFlags(command: Command): void {
  for (const subcommand of command.commands) warnOfRepeatedFlags(subcommand);
  // By the option that they set, so that --seal and --no-seal count as two uses of one flag.
  const uses = new Map<string, { flag: string; value?: string }[]>();
  for (const option of command.options) {
    const name = option.attributeName();
    command.on(`option:${option.name()}`, (value?: string) => {
      uses.set(name, [...(uses.get(name) ?? []), { flag: `--${option.name()}`, value }]);
    });
  }
  command.hook('preAction', () => {
    for (const [name, given] of uses) {
      const last = given.at(-1);
      const dropped = given.some(({ flag, value }) => flag !== last?.flag || value !== last.value);
      if (!dropped || Array.isArray(command.getOptionValue(name))) continue;
      // The values are not shown, since one may be a password.
      const flags = [...new Set(given.map(({ flag }) => flag))];
      const problem = flags.length > 1 ? `${flags.join(' and ')} were both given` : `${flags} was given more than once`;
      warn([`${problem}. Only the last one counts.`]);
    }
  });
}
