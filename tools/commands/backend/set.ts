import type { Command } from 'commander';
import { backendSchemas } from '#generated/config-schema.cjs';
import { backendTypeOf } from '../../../src/config/backends-file.ts';
import { openDocument } from '../../../src/config/document.ts';
import { findConfig } from '../../../src/config/paths.ts';
import type { CompiledSchema } from '../../../src/config/read/schema-node.ts';
import { suggest } from '../../../src/util/suggest.ts';
import { applyEdit } from '../../edit/apply.ts';
import { editConfig, readMain } from '../../edit/edit.ts';
import { editBackends, pickBackend } from '../../setup/backend-uses.ts';
import * as changing from '../../setup/option-changes.ts';
import { secretWarnings } from '../../setup/secret-warnings.ts';
import { offerTestAlert, type TestFlags, testOptions } from '../../setup/test-alert.ts';
import { checkOption } from '../../setup/validators.ts';
import { describe, type EditOptions, UsageError, unlessEmpty, warn } from '../../terminal/command.ts';
import { repeated } from '../../terminal/flags.ts';
import { ask, askSecret, choose, onTerminal } from '../../terminal/prompt.ts';

interface SetOptions extends EditOptions, TestFlags {
  unset?: string[];
  secret?: string[];
}

type Change = changing.Change;

function definitionOf(type: string): CompiledSchema<unknown> {
  const definition = backendSchemas.get(type.trim().toLowerCase());
  if (definition) return definition;
  const hint = suggest(type, [...backendSchemas.keys()]);
  throw new UsageError(`The backend's type is not known. Give it as backend=TYPE. ${hint}`);
}

async function askChange(definition: CompiledSchema<unknown>): Promise<Change> {
  const { properties = {} } = definition.schema;
  const choices = Object.entries(properties).map(([value, { description }]) => ({ value, hint: description }));
  const name = await choose({ message: 'Which option?', flag: 'OPTION=VALUE, --secret or --unset' }, choices);
  const { secret, kind } = properties[name]?.['x-reader'] ?? {};
  const check = kind === 'path' ? undefined : checkOption(definition, name);
  return changing.toSet(definition.schema, name, await ask({ message: `The new ${name}`, hidden: secret, check }));
}

async function askSecrets({ schema }: CompiledSchema<unknown>, names: string[]): Promise<Change[]> {
  if (names.some((name) => name.includes('='))) {
    throw new UsageError("--secret takes only the option's name. The value comes from a hidden prompt or stdin.");
  }
  if (names.length > 1 && !onTerminal()) throw new UsageError('stdin holds one secret. Give --secret once.');
  const changes: Change[] = [];
  for (const name of names) {
    // A wrong name is refused before anybody types a secret for it.
    changing.toUnset(schema, name, () => false);
    changes.push(changing.toSet(schema, name, await askSecret(`The new ${name}`)));
  }
  return changes;
}

async function setBackend(given: string | undefined, assignments: string[], options: SetOptions): Promise<void> {
  const file = findConfig(options.config);
  const name = await pickBackend(file, given);
  const document = openDocument(readMain(file).notifications.config_path);
  const newType = new Map(assignments.map(changing.splitAssignment)).get('backend');
  const definition = definitionOf(newType ?? backendTypeOf(document, name));
  const { schema } = definition;
  const { unset = [], secret = [] } = options;

  const typed = changing.toSetAll(schema, assignments);
  const isWritten = (path: string[]): boolean => document.root.at(name, ...path).written;
  const removals = unset.map((option) => changing.toUnset(schema, option, isWritten));
  const changes = [...typed, ...removals, ...(await askSecrets(definition, secret))];
  if (changes.length === 0) changes.push(await askChange(definition));

  const warnings = secretWarnings(document.file, changes);
  const saved = await editConfig(file, options, (edit) => {
    edit.alsoUse.push(name);
    const applied = changing.applyChanges(edit, editBackends(edit, name), [name], changes);
    edit.result = {
      data: { name, ...applied, warnings: unlessEmpty(warnings) },
      text: changing.describeApplied(`Backend ${name}`, applied),
    };
  });
  warn(warnings);
  await applyEdit(saved, options);
  await offerTestAlert(saved, name, options);
}

export function define(command: Command): void {
  describe(command, {
    summary: "Change a backend's options, such as its token",
    examples: ['backend set phone --secret token --test < token.txt', 'backend set mail smtp_port=465 --unset tls'],
    config: true,
    edits: true,
    json: true,
  }).argument('[name]', 'the backend');
  changing
    .changeOptions(command)
    .option(
      '--secret <option>',
      'take this option from stdin or a hidden prompt, to keep it off the command line',
      repeated,
    );
  testOptions(command).action(setBackend);
}
