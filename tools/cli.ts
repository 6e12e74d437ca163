// The command line: runs one command, and turns its failure into a message and an exit status.

import { readFileSync } from 'node:fs';
import { CommanderError } from 'commander';
import { ConfigError } from '../src/config/errors.ts';
import { codeOf, Failure, messageOf } from '../src/util/errors.ts';
import { Refusal } from '../src/util/refusal.ts';
import { stderrIsJournal } from '../src/util/systemd.ts';
import { createProgram, type Manifest } from './program.ts';
import { finishJson } from './terminal/json-output.ts';

/** A guess from the raw arguments, which serves if they cannot be parsed. */
let wantsJson = process.argv.includes('--json');

async function main(): Promise<void> {
  const manifest = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as Manifest;
  const program = await createProgram(manifest, process.argv[2]);
  program.hook('preAction', (_, command) => {
    wantsJson = command.opts().json === true;
  });
  await program.parseAsync();
  finishJson();
}

/** The `code` that `--json` prints. Undefined for an error that nobody expected, which is a bug. */
function failureCodeOf(error: unknown): string | undefined {
  if (error instanceof CommanderError) return 'usage';
  if (error instanceof Refusal) return error.code;
  if (error instanceof Failure) return error.failureCode;
  return error instanceof Error && 'syscall' in error ? 'system_error' : undefined;
}

/** The output of the daemon and of systemd units goes to a log, which must hold no text of a config with errors. */
function describeFailure(error: unknown): string {
  if (!(error instanceof ConfigError)) return error instanceof Refusal ? error.message : messageOf(error);
  const isLogged = stderrIsJournal() || (process.argv[2] === 'serve' && !process.stderr.isTTY);
  return isLogged ? error.message : error.fullMessage;
}

function fail(error: unknown): void {
  // Commander also throws after --help and --version.
  if (error instanceof CommanderError && error.exitCode === 0) return;
  const code = failureCodeOf(error);
  const message = describeFailure(error);
  // Commander has printed its own message, and Node prints that of a bug.
  if (code && !(error instanceof CommanderError)) console.error(message);
  if (wantsJson) finishJson({ code: code ?? 'internal_error', error: message });
  if (!code) throw error;
  process.exitCode = code === 'usage' || code === 'bad_request' ? 2 : 1;
}

// A reader such as head may close the pipe early. That is not a failure, and must not interrupt an edit.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') throw error;
  });
}

/** Node exits with 0 when its event loop is empty, even in the middle of a command. */
function failUnfinished(): void {
  fail(new Failure('The command stopped before it had finished.'));
}

process.once('beforeExit', failUnfinished);
main()
  .catch(fail)
  .finally(() => process.off('beforeExit', failUnfinished));
