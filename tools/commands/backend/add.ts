import type { Command } from 'commander';
import { findConfig } from '../../../src/config/paths.ts';
import { applyEdit } from '../../edit/apply.ts';
import { editConfig, readEdited, readMain } from '../../edit/edit.ts';
import { addBackend, askBackend, type BackendFlags, backendOptions } from '../../setup/backend.ts';
import { offerTestAlert, type TestFlags, testOptions } from '../../setup/test-alert.ts';
import { describe, type EditOptions, unlessEmpty, warn } from '../../terminal/command.ts';

interface AddOptions extends EditOptions, BackendFlags, TestFlags {
  health?: boolean;
}

async function add(given: string | undefined, options: AddOptions): Promise<void> {
  const file = findConfig(options.config);
  // A config that cannot be read is refused before any question.
  readMain(file);
  const backend = await askBackend(given, options);
  const { name, section } = backend;
  const saved = await editConfig(file, options, (edit) => {
    const warnings = addBackend(edit, backend);
    const { health_backends } = readEdited(edit).notifications;
    // Without a health backend, nobody would hear of a problem.
    const health = options.health ?? health_backends.length === 0;
    if (health) edit.main.set(['notifications', 'health_backends'], [...new Set([...health_backends, name])]);
    edit.result = {
      data: { name, type: section.backend, health, warnings: unlessEmpty(warnings) },
      text: `Added the backend ${name}.${health ? ' Health messages and problems go there too.' : ''}`,
    };
    return warnings;
  });
  warn(saved.value);
  await applyEdit(saved, options);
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
