import type { Command } from 'commander';
import { findConfig } from '../../src/config/paths.ts';
import { Failure } from '../../src/util/errors.ts';
import { runCommand } from '../client/connect.ts';
import { describeReload, reloadDaemon } from '../client/reload.ts';
import { type CommonOptions, describe, report } from '../terminal/command.ts';

interface Options extends CommonOptions {
  checkKeyFiles?: boolean;
}

/** Throws a Failure if the daemon cannot use the file of a key that is turned on. */
async function requireKeyFiles(options: Options): Promise<void> {
  const { keys } = await runCommand(options, 'status');
  const errors = keys.flatMap(({ id, state, file_error }) =>
    state === 'blocked' && file_error ? [`The key ${id} cannot be released: ${file_error}.`] : [],
  );
  if (errors.length > 0) throw new Failure(errors.join('\n'), { code: 'not_ready' });
}

async function reload(options: Options): Promise<void> {
  const file = findConfig(options.config);
  const reloaded = await reloadDaemon(file);
  if (!reloaded)
    throw new Failure(`No daemon is running on ${file}. Start it: systemctl start emergency-access`, {
      code: 'daemon_not_running',
    });
  report(options, { success: true, ...reloaded }, describeReload(reloaded));
  if (options.checkKeyFiles) await requireKeyFiles(options);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Have the running daemon read its files after an edit by hand, and say what changed',
    examples: ['reload'],
    config: true,
    json: true,
  })
    .option('--check-key-files', "after the reload, exit with 1 if a key's file cannot be used")
    .action(reload);
}
