import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { backendNames, backendTypeOf } from '../../src/config/backends-file.ts';
import { openDocument } from '../../src/config/document.ts';
import { ConfigError } from '../../src/config/load.ts';
import { findConfig } from '../../src/config/paths.ts';
import type { MainFile } from '../../src/config/schema.ts';
import { applyEdit } from '../daemon/reload.ts';
import { editConfig, readMain } from '../edit/edit.ts';
import { addBackend, askBackend, type BackendFlags, backendOptions } from '../setup/backend.ts';
import { sendTestAlert } from '../setup/test-alert.ts';
import { type CommonOptions, describe, type EditOptions, report } from '../terminal/command.ts';
import { confirm } from '../terminal/prompt.ts';
import { table } from '../terminal/table.ts';

interface AddOptions extends EditOptions, BackendFlags {
  health?: boolean;
  test?: boolean;
}

async function add(given: string | undefined, options: AddOptions): Promise<void> {
  const file = findConfig(options.config);
  readMain(file);
  const backend = await askBackend(given, options);
  const { name, section } = backend;
  const health = await editConfig(file, (edit) => {
    addBackend(edit, backend);
    const { health_backends } = readMain(file, edit.main.source).notifications;
    // Without one, nobody would hear of a fault.
    const wanted = options.health ?? health_backends.length === 0;
    if (wanted) edit.main.set(['notifications', 'health_backends'], [...new Set([...health_backends, name])]);
    return wanted;
  });
  const role = health ? ' Health messages and faults go there too.' : '';
  report(options, { name, type: section.backend, health }, `Added the backend ${name}.${role}`);
  await applyEdit(file, options);
  if (options.test ?? (await confirm('Send a test alert now?', true))) await sendTestAlert(file, [name]);
}

function usesOf(name: string, { keys, owner, notifications }: MainFile): string[] {
  const lists: [string, string[]][] = [...keys].flatMap(([id, key]): [string, string[]][] => [
    [`key ${id}`, key.backends ?? notifications.key_backends],
    [`holder of ${id}`, key.holder_backends],
    [`approver of ${id}`, [...key.approvers.values()].flatMap((approver) => approver.backends)],
  ]);
  lists.push(['health', notifications.health_backends], ['owner', owner?.backends ?? []]);
  return lists.filter(([, names]) => names.includes(name)).map(([use]) => use);
}

function list(options: CommonOptions): void {
  const main = readMain(findConfig(options.config));
  const { config_path } = main.notifications;
  const document = existsSync(config_path) ? openDocument(config_path) : undefined;
  if (document && !document.readable) throw new ConfigError(document.mistakes);
  const backends = document
    ? backendNames(document).map((name) => ({ name, type: backendTypeOf(document, name), used_by: usesOf(name, main) }))
    : [];
  const rows = backends.map(({ name, type, used_by }) => [name, type, used_by.join(', ') || 'nothing']);
  report(options, backends, table(['BACKEND', 'TYPE', 'USED BY'], rows, 'There are no backends yet.'));
}

export function define(command: Command): void {
  describe(command, { summary: 'Add and list the places that alerts go to', examples: ['backend add'] });
  const adding = describe(command.command('add'), {
    summary: 'Add a backend to the backends file',
    examples: [
      'backend add',
      'backend add phone --type ntfy --set topic=my-alerts --set priority=5 --secret token --test < token.txt',
    ],
    config: true,
    edits: true,
    json: true,
  });
  backendOptions(adding.argument('[name]', 'what keys will call it (default: its type)'))
    .option('--health', 'send health messages and faults there too (default: if they go nowhere yet)')
    .option('--no-health', 'do not')
    .option('--test', 'send a test alert, without asking')
    .action(add);
  describe(command.command('list'), {
    summary: 'List the backends and what uses them',
    examples: ['backend list'],
    config: true,
    json: true,
  }).action(list);
}
