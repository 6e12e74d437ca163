// Parsers for commander.
import { lookalikeIn } from '../../src/util/lookalikes.ts';
import { UsageError } from './command.ts';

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
