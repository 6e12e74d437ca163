// Warns when other users of the host could read a secret that a command was given.
import { statSync } from 'node:fs';
import { shellWord } from '../../src/util/text.ts';
import type { Change } from './option-changes.ts';

const OTHERS_READ = 0o004;

function setsSecret({ schema, value }: Change): boolean {
  const { secret, takesLogin } = schema?.['x-reader'] ?? {};
  if (value === undefined) return false;
  return Boolean(secret || (takesLogin && URL.parse(`${value}`)?.password));
}

/** For a file that a secret is saved in. */
export function openFileWarnings(file: string): string[] {
  const mode = (statSync(file, { throwIfNoEntry: false })?.mode ?? 0) & 0o777;
  if (!(mode & OTHERS_READ)) return [];
  return [
    `${file} has mode ${mode.toString(8)}, so others can read the secret in it. Run: chmod o= ${shellWord(file)}`,
  ];
}

/** For changes to `file`. `instead` is the safe way to give a secret, where that is not --secret. */
export function secretWarnings(file: string, changes: Change[], instead?: string): string[] {
  const secrets = changes.filter(setsSecret);
  if (secrets.length === 0) return [];
  const risk = "other users of this host can see a command line, and the shell's history keeps it";
  const typed = secrets.filter(({ onCommandLine }) => onCommandLine);
  return [
    ...typed.map(({ path }) => `${risk}. For a secret, use: ${instead ?? `--secret ${path}`}`),
    ...openFileWarnings(file),
  ];
}
