import type { Command } from 'commander';
import { findConfig } from '../../src/config/paths.ts';
import { Failure } from '../../src/util/errors.ts';
import { describeReload, reloadDaemon } from '../client/reload.ts';
import { type CommonOptions, describe, report } from '../terminal/command.ts';

async function reload(options: CommonOptions): Promise<void> {
  const file = findConfig(options.config);
  const reloaded = await reloadDaemon(file);
  if (!reloaded) throw new Failure(`No daemon is running on ${file}. Start it: systemctl start emergency-access`);
  report(options, { success: true, ...reloaded }, describeReload(reloaded));
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Have the running daemon read its files after an edit by hand, and say what changed',
    examples: ['reload'],
    config: true,
    json: true,
  }).action(reload);
}
