// The command line. Only the named command's file is loaded, so the daemon carries none of the tools' libraries.

import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { codeOf, Failure } from '../src/util/errors.ts';
import { Refusal } from '../src/util/refusal.ts';
import { UsageError } from './terminal/command.ts';

/** Each is a file in commands/ that exports `define`. */
const COMMANDS = [
  'serve',
  'demo',
  'init',
  'validate',
  'check',
  'drill',
  'status',
  'reload',
  'key',
  'backend',
  'passwd',
  'hash-password',
  'checkin',
  'pause',
  'resume',
  'grant',
  'deny',
  'freeze',
  'unfreeze',
  'token',
  'totp',
  'audit',
  'backup',
  'restore',
  'split',
  'combine',
  'fetch',
  'recovery-page',
  'completion',
  'add-key',
  'manage-keys',
  'generate-passwords',
];

async function main(): Promise<void> {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  const { version, description } = JSON.parse(manifest) as { version: string; description: string };
  const program = new Command('emergency-access').description(description).version(version).exitOverride();
  // A completion script is made from all commands.
  const named = COMMANDS.filter((name) => name === process.argv[2] && name !== 'completion');
  for (const name of named.length > 0 ? named : COMMANDS) {
    const { define } = (await import(`./commands/${name}.ts`)) as { define(command: Command): void };
    define(program.command(name));
  }
  await program.parseAsync();
}

function fail(error: unknown): void {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else if (error instanceof Refusal) {
    console.error(error.message);
    process.exitCode = error.code === 'bad_request' ? 2 : 1;
  } else if (error instanceof Failure || (error instanceof Error && 'syscall' in error)) {
    console.error(error.message);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  } else throw error;
}

// A reader that has seen enough, such as head, is no failure, and no reason to leave an edit half applied.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') throw error;
  });
}

/** Node ends with 0 when nothing is left to wait for, even in the middle of a command. */
function unfinished(): void {
  fail(new Failure('The command stopped before its end.'));
}

process.once('beforeExit', unfinished);
main()
  .catch(fail)
  .finally(() => process.off('beforeExit', unfinished));
