import type { Command } from 'commander';
import { type BackendUse, usesOf } from '../../../src/config/backend-uses.ts';
import { openDocument } from '../../../src/config/document.ts';
import { findConfig } from '../../../src/config/paths.ts';
import type { MainFile } from '../../../src/config/schema.ts';
import { Failure } from '../../../src/util/errors.ts';
import { applyEdit } from '../../edit/apply.ts';
import { type Edit, editConfig, readEdited, readMain } from '../../edit/edit.ts';
import { editBackends, pickBackend, predecessorsOf, rolesOf, successorRoles } from '../../setup/backend-uses.ts';
import { offerTestAlert, type TestFlags, testOptions } from '../../setup/test-alert.ts';
import { describe, type EditOptions, UsageError, unlessEmpty, warn } from '../../terminal/command.ts';
import { confirmEdit } from '../../terminal/prompt.ts';

interface RemoveOptions extends EditOptions, TestFlags {
  replaceWith?: string;
  yes?: boolean;
}

/** Throws where something uses the backend, and nothing is to take its place. */
function usesToReplace(name: string, main: MainFile, other: string | undefined): BackendUse[] {
  const uses = usesOf(name, main);
  const roles = [...rolesOf(uses), ...successorRoles(name, openDocument(main.notifications.config_path))];
  if (roles.length === 0 || other) return uses;
  const remedy = 'Give --replace-with OTHER, or take it out of those first';
  throw new Failure(`${name} is used by: ${roles.join(', ')}. ${remedy}. Nothing was changed.`, {
    code: 'edit_refused',
  });
}

function replace(edit: Edit, uses: BackendUse[], name: string, other: string): void {
  for (const { path, names } of uses)
    edit.main.set(path, [...new Set(names.map((one) => (one === name ? other : one)))]);
  edit.alsoUse.push(other);
  edit.mustBeValid = uses.map(({ path }) => path.join('.'));
}

async function remove(given: string | undefined, options: RemoveOptions): Promise<void> {
  const file = findConfig(options.config);
  const name = await pickBackend(file, given);
  const other = options.replaceWith === undefined ? undefined : await pickBackend(file, options.replaceWith);
  if (other === name) throw new UsageError('--replace-with must name another backend.');
  usesToReplace(name, readMain(file), other);
  const question = `Remove ${name} with its settings${other ? `, and use ${other} in its place` : ''}?`;
  if (!options.yes) await confirmEdit(question);

  const saved = await editConfig(file, options, (edit) => {
    const uses = usesToReplace(name, readEdited(edit), other);
    if (other) replace(edit, uses, name, other);
    const backends = editBackends(edit, name);
    const replaced_in = [...rolesOf(uses), ...successorRoles(name, backends.source)];
    const losesSuccessor = other && backends.at(name, 'successor').written && !backends.at(other, 'successor').written;
    for (const predecessor of predecessorsOf(name, backends.source)) backends.set([predecessor, 'successor'], other);
    backends.set([name], undefined);
    edit.removesBackend = true;

    const shrunk = rolesOf(uses.filter(({ names }) => other && names.includes(other)));
    const warnings = shrunk.map((role) => `${role} had ${other} already, and now has one backend fewer.`);
    if (losesSuccessor) warnings.push(`${name} had a successor, and ${other} has none.`);
    const instead = replaced_in.length > 0 ? ` ${other} takes its place for: ${replaced_in.join(', ')}.` : '';
    edit.result = {
      data: { name, replaced_with: other, replaced_in, warnings: unlessEmpty(warnings) },
      text: `Removed the backend ${name}.${instead}`,
    };
    return { warnings, wasUsed: replaced_in.length > 0 };
  });
  warn(saved.value.warnings);
  await applyEdit(saved, options);
  if (other && saved.value.wasUsed) await offerTestAlert(saved, other, options);
}

export function define(command: Command): void {
  describe(command, {
    summary: 'Remove a backend that nothing uses, or put another in its place everywhere',
    examples: ['backend remove old_phone --replace-with phone'],
    config: true,
    edits: true,
    json: true,
  })
    .argument('[name]', 'the backend')
    .option('--replace-with <other>', 'the backend that takes its place in every list')
    .option('-y, --yes', 'do not ask on a terminal');
  testOptions(command).action(remove);
}
