import type { Command } from 'commander';
import { loadConfig } from '../../../src/config/load.ts';
import { findConfig } from '../../../src/config/paths.ts';
import { fileError } from '../../../src/keys/file.ts';
import { formatTime } from '../../../src/util/time.ts';
import { type CommonOptions, describe, report } from '../../terminal/command.ts';
import { table } from '../../terminal/table.ts';

export function listKeys(options: CommonOptions): void {
  const config = loadConfig(findConfig(options.config), { allowFileErrors: true });
  const keys = [...config.keys.values()].map((key) => ({
    key_id: key.id,
    route: key.route,
    username: key.username,
    file: key.file,
    backends: key.backends,
    sealed: key.sealed,
    disabled: key.disabled,
    has_unlock: key.unlock !== undefined,
    expires: key.expires === undefined ? undefined : formatTime(key.expires),
    error: fileError(key),
  }));
  const rows = keys.map(({ key_id, route, username, backends, file, ...key }) => {
    const notes = [
      key.error && 'UNREADABLE',
      key.disabled && 'disabled',
      key.sealed && 'sealed',
      key.has_unlock && 'unlock rules',
      key.expires && `expires ${key.expires}`,
    ];
    return [key_id, route, username, backends.join(','), file, notes.filter(Boolean).join(', ')];
  });
  report(options, keys, table(['KEY', 'ROUTE', 'USER', 'BACKENDS', 'FILE', 'NOTES'], rows, 'There are no keys yet.'));
  for (const { key_id, error } of keys) if (error) console.error(`${key_id}: ${error}.`);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'List the keys, and whether their files can be read',
    examples: ['key list --json'],
    config: true,
    json: true,
  }).action(listKeys);
}
