import type { Command } from 'commander';
import { findConfig } from '../../../src/config/paths.ts';
import { applyEdit } from '../../edit/apply.ts';
import { editConfig, readEdited, readMain } from '../../edit/edit.ts';
import { addBackend, type BackendFlags, backendOptions } from '../../setup/backend.ts';
import { editBackends, pickBackend } from '../../setup/backend-uses.ts';
import { describeBackend } from '../../setup/questions/backend.ts';
import { offerTestAlert, type TestFlags, testOptions } from '../../setup/test-alert.ts';
import { describe, type EditOptions, unlessEmpty, warn } from '../../terminal/command.ts';
import { commaList } from '../../terminal/flags.ts';

interface AddOptions extends EditOptions, BackendFlags, TestFlags {
  health?: boolean;
  successorOf?: string[];
}

async function add(given: string | undefined, options: AddOptions): Promise<void> {
  const file = findConfig(options.config);
  const { config_path } = readMain(file).notifications;
  const predecessors = options.successorOf ?? [];
  for (const other of predecessors) await pickBackend(file, other);
  const backend = await describeBackend(config_path, given, options);
  const { name, section, exists } = backend;
  const saved = await editConfig(file, options, (edit) => {
    const warnings = addBackend(edit, backend);
    for (const other of predecessors) {
      const backends = editBackends(edit, other);
      if (backends.at(other, 'successor').text !== name) backends.set([other, 'successor'], name);
    }
    const { health_backends } = readEdited(edit).notifications;
    const wasHealth = health_backends.includes(name);
    // The first backend gets the health messages, or nobody would hear of a problem.
    const health = options.health ?? (exists ? wasHealth : health_backends.length === 0);
    const others = health_backends.filter((one) => one !== name);
    if (health !== wasHealth && (health || exists)) {
      edit.main.set(['notifications', 'health_backends'], health ? [...others, name] : others);
    }
    edit.result = {
      data: { name, type: section.backend, health, warnings: unlessEmpty(warnings) },
      text: `${exists ? 'Updated' : 'Added'} the backend ${name}.${health ? ' Health messages and problems go there too.' : ''}`,
    };
    return warnings;
  });
  warn(saved.value);
  await applyEdit(saved, options);
  await offerTestAlert(saved, name, options);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Add a backend to the backends file',
    examples: [
      'backend add',
      'backend add phone --type ntfy --set url=https://ntfy.example.org --set topic=keys --secret token --test < token.txt',
    ],
    config: true,
    edits: true,
    json: true,
  });
  backendOptions(command.argument('[name]', 'what keys will call it (default: its type)'))
    .option('--health', 'send health messages and problems there too (default: if they go nowhere yet)')
    .option('--no-health', 'do not send them there')
    .option('--successor-of <names>', 'let it take the place of these backends if they fail for good', commaList)
    .option('--ensure', 'if it exists, update it to match the flags, and leave its other options alone');
  testOptions(command).action(add);
}
