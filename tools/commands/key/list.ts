import type { Command } from 'commander';
import { codeUsersOf } from '../../../src/config/code-users.ts';
import { loadConfig } from '../../../src/config/load.ts';
import { findConfig } from '../../../src/config/paths.ts';
import { describeReasons } from '../../../src/monitor/verdict.ts';
import { oneLine } from '../../../src/util/text.ts';
import { formatTime } from '../../../src/util/time.ts';
import { verdictsOf } from '../../client/verdicts.ts';
import { describeShare } from '../../setup/share-note.ts';
import { describeCodeUsers } from '../../terminal/code-users.ts';
import { type CommonOptions, describe, report } from '../../terminal/command.ts';
import { table } from '../../terminal/table.ts';

export function listKeys(options: CommonOptions): void {
  const config = loadConfig(findConfig(options.config), { allowFileErrors: true });
  const verdicts = verdictsOf(config);
  const keys = verdicts.map(({ key, state, share, fileError }) => ({
    key_id: key.id,
    state,
    route: key.route,
    username: key.username,
    file: key.file,
    backends: key.backends,
    sealed: key.sealed,
    disabled: key.disabled,
    has_unlock: key.unlock !== undefined,
    expires: key.expires === undefined ? undefined : formatTime(key.expires),
    share,
    error: fileError?.text,
    require_reason: key.require_reason,
    ...codeUsersOf(key, config),
  }));
  const rows = keys.map(({ key_id, state, route, username, backends, file, ...key }) => {
    const notes = [
      key.error && (state === 'blocked' ? 'UNREADABLE' : 'file unreadable'),
      key.share && describeShare(key.share),
      key.sealed && 'sealed',
      key.has_unlock && 'unlock rules',
      key.require_reason && 'reason required',
      key.expires && `expires ${key.expires}`,
    ];
    return [key_id, route, username, backends.join(','), file, state, notes.filter(Boolean).join(', ')];
  });
  const list = table(['KEY', 'ROUTE', 'USER', 'BACKENDS', 'FILE', 'STATE', 'NOTES'], rows, 'There are no keys yet.');
  const codes = keys.flatMap((key) => describeCodeUsers(key.key_id, key) ?? []);
  report(options, keys, codes.length > 0 ? [list, '', ...codes].join('\n') : list);
  for (const verdict of verdicts.filter(({ state }) => state === 'blocked')) {
    for (const reason of describeReasons(verdict))
      console.error(`${verdict.key.id} is blocked: ${oneLine(reason, 600)}`);
  }
}

export function define(command: Command): void {
  describe(command, {
    summary: 'List the keys and their states',
    examples: ['key list --json'],
    config: true,
    json: true,
  }).action(listKeys);
}
