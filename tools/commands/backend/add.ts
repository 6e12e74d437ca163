import type { Command } from 'commander';
import { findConfig } from '../../../src/config/paths.ts';
import { applyEdit } from '../../client/reload.ts';
import { editConfig, readMain } from '../../edit/edit.ts';
import { addBackend, askBackend, type BackendFlags, backendOptions } from '../../setup/backend.ts';
import { offerTestAlert, type TestFlags, testOptions } from '../../setup/test-alert.ts';
import { describe, type EditOptions, report } from '../../terminal/command.ts';

interface AddOptions extends EditOptions, BackendFlags, TestFlags {
  health?: boolean;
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
  await offerTestAlert(file, name, options);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Add a backend to the backends file',
    examples: [
      'backend add',
      'backend add phone --type ntfy --set topic=my-alerts --set priority=5 --secret token --test < token.txt',
    ],
    config: true,
    edits: true,
    json: true,
  });
  backendOptions(command.argument('[name]', 'what keys will call it (default: its type)'))
    .option('--health', 'send health messages and faults there too (default: if they go nowhere yet)')
    .option('--no-health', 'do not');
  testOptions(command).action(add);
}
