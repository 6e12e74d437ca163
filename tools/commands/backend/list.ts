import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { usesOf } from '../../../src/config/backend-uses.ts';
import { backendNames, backendTypeOf } from '../../../src/config/backends-file.ts';
import { openDocument } from '../../../src/config/document.ts';
import { ConfigError } from '../../../src/config/errors.ts';
import { findConfig } from '../../../src/config/paths.ts';
import { readMain } from '../../edit/edit.ts';
import { rolesOf, successorRoles } from '../../setup/backend-uses.ts';
import { type CommonOptions, describe, report } from '../../terminal/command.ts';
import { table } from '../../terminal/table.ts';

function list(options: CommonOptions): void {
  const main = readMain(findConfig(options.config));
  const { config_path } = main.notifications;
  const document = existsSync(config_path) ? openDocument(config_path) : undefined;
  if (document && !document.readable) throw new ConfigError(document.errors);
  const backends = document
    ? backendNames(document).map((name) => ({
        name,
        type: backendTypeOf(document, name),
        used_by: [...rolesOf(usesOf(name, main)), ...successorRoles(name, document)],
      }))
    : [];
  const rows = backends.map(({ name, type, used_by }) => [name, type, used_by.join(', ') || 'nothing']);
  report(options, backends, table(['BACKEND', 'TYPE', 'USED BY'], rows, 'There are no backends yet.'));
}

export function define(command: Command): void {
  describe(command, {
    summary: 'List the backends and what uses them',
    examples: ['backend list'],
    config: true,
    json: true,
  }).action(list);
}
