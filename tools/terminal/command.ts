// What every command shares.
import type { Command } from 'commander';
import { Failure } from '../../src/util/errors.ts';
import { deferJson, jsonToPrintNow } from './json-output.ts';

/** The command was called wrongly: exit status 2. */
export class UsageError extends Failure {
  override readonly failureCode = 'usage';
}

export interface CommonOptions {
  config?: string;
  json?: boolean;
}

export interface EditOptions extends CommonOptions {
  /** False with `--no-reload`. */
  reload?: boolean;
}

export interface Description {
  summary: string;
  /** Command lines, without the leading "emergency-access". */
  examples: string[];
  /** Takes `--config`. */
  config?: boolean;
  /** Takes `--json`. */
  json?: boolean;
  /** Edits the config, and takes `--no-reload`. */
  edits?: boolean;
}

export function describe(command: Command, { summary, examples, config, json, edits }: Description): Command {
  command.description(summary);
  if (config)
    command.option('-c, --config <file>', 'main config (default: $EMERGENCY_CONFIG, else in /etc/emergency-access)');
  if (json) command.option('--json', 'print the result as JSON');
  if (edits) {
    command.option('--no-reload', 'write the files, but do not reload the running daemon');
    command.hook('preAction', async () => (await import('../../src/config/yaml/parse-cache.ts')).enableParseCache());
  }
  const lines = examples.map(
    (example) => `  ${example.includes('emergency-access ') ? '' : 'emergency-access '}${example}`,
  );
  return command.addHelpText('after', `\nExample${lines.length > 1 ? 's' : ''}:\n${lines.join('\n')}`);
}

/** Prints `text` on stdout. With `--json`, `data` is printed instead, when the command ends. */
export function report({ json }: CommonOptions, data: unknown, text: string): void {
  if (json) deferJson(data);
  else console.log(text);
}

/** `data` as JSON with `--json`, else `text`. For a result that the caller prints at once. */
export function formatResult({ json }: CommonOptions, data: unknown, text: string): string {
  return json ? jsonToPrintNow(data) : text;
}

export function warn(warnings: string[]): void {
  for (const warning of warnings) console.error(`Warning: ${warning}`);
}

/** For a field of JSON that is left out when empty. */
export function unlessEmpty(lines: string[]): string[] | undefined {
  return lines.length > 0 ? lines : undefined;
}

/** Exits when the reader of stdout has gone. Only for a long-running command that changes nothing. */
export function exitWhenUnread(): void {
  process.stdout.on('error', () => process.exit());
}
