// Parsers for commander.
import { UsageError } from './command.ts';

/** For a flag that may be repeated. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** For a flag that takes `a,b`, and may be repeated. */
export function commaList(value: string, earlier: string[] = []): string[] {
  return [...new Set([...earlier, ...value.split(',').map((part) => part.trim())])].filter(Boolean);
}

/** Splits `name=value` at its first `=`. The error does not quote the text, which may be a secret. */
export function assignment(text: string, expected: string): [string, string] {
  const [, name, value] = /^\s*([\w-]+)\s*=(.*)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined) throw new UsageError(`${expected}.`);
  return [name, value];
}
