// The OPTION=VALUE and --unset OPTION of `key set` and `backend set`.
import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import type { Command } from 'commander';
import { backendSchemas } from '#generated/config-schema.cjs';
import { backendTypeOf } from '../../src/config/backends-file.ts';
import type { SchemaNode } from '../../src/config/read/schema-node.ts';
import { readSection } from '../../src/config/read/section.ts';
import { suggest } from '../../src/util/suggest.ts';
import { type Edit, readEdited } from '../edit/edit.ts';
import type { EditableFile } from '../edit/editable-file.ts';
import type { Data } from '../edit/splice.ts';
import { UsageError } from '../terminal/command.ts';
import { commaList } from '../terminal/flags.ts';
import { ensureReadable } from './key-files.ts';

export interface Change {
  /** Below the section, such as `approvers`, `ana`, `backends`. */
  path: string[];
  /** Undefined removes. */
  value: Data | undefined;
  /** Undefined for an unknown option that is being removed. */
  schema?: SchemaNode;
  onCommandLine?: boolean;
}

export function changeOptions(command: Command): Command {
  return command
    .argument('[option=value...]', 'by its name in the config; a list has commas')
    .option('--unset <option>', 'remove an option, which brings back its default; repeatable', commaList);
}

export function splitAssignment(text: string): [string, string] {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  // The text may be a secret, or part of one.
  if (name && value !== undefined) return [name.trim(), value];
  throw new UsageError('Write each change as OPTION=VALUE, in quotes if it has spaces.');
}

function optionOf({ properties = {} }: SchemaNode, name: string): SchemaNode | undefined {
  return Object.hasOwn(properties, name) ? properties[name] : undefined;
}

/** Finds `OPTION`, `LIST.NAME` or `LIST.NAME.OPTION` in a section. Such a NAME may have dots itself. */
function locate(section: SchemaNode, name: string): Pick<Change, 'path' | 'schema'> {
  const [first = '', ...rest] = name.split('.');
  const member = optionOf(section, first)?.additionalProperties;
  if (!member || rest.length === 0) return { path: [name], schema: optionOf(section, name) };
  const last = rest.at(-1) ?? '';
  const schema = rest.length > 1 ? optionOf(member, last) : undefined;
  if (schema) return { path: [first, rest.slice(0, -1).join('.'), last], schema };
  return { path: [first, rest.join('.')], schema: member };
}

function unknownOption(section: SchemaNode, name: string): UsageError {
  const shown = /^[a-z_.-]{1,24}$/i.test(name) ? `"${name}"` : 'of that name';
  return new UsageError(`There is no option ${shown}. ${suggest(name, Object.keys(section.properties ?? {}))}`);
}

/** Converts to the YAML type of that option. Anything else stays text, which the edit's check then reports. */
function toData(text: string, { 'x-reader': { kind } }: SchemaNode): Data {
  if (kind === 'integer' && /^-?\d{1,15}$/.test(text)) return Number(text);
  if (kind === 'boolean' && /^(true|false)$/.test(text)) return text === 'true';
  // A comma in quotes is part of a name, as in "Roe, Ana" <ana@example.org>.
  if (kind === 'list' && !text.includes('"')) return commaList(text.trim().replace(/^\[(.*)\]$/s, '$1'));
  return text;
}

/** For a value that a flag has given in its final form. */
export function toChange(section: SchemaNode, name: string, value: Data): Change {
  return { ...locate(section, name), value };
}

export function toSet(section: SchemaNode, name: string, text: string): Change {
  const { path, schema } = locate(section, name);
  if (!schema) throw unknownOption(section, name);
  const inside = schema.properties ?? (schema.additionalProperties || undefined)?.properties;
  if (inside) {
    const form = `${path[0]}.NAME.OPTION`;
    throw new UsageError(`Name one option, as ${form}. There are: ${Object.keys(inside).join(', ')}.`);
  }
  // An empty shell variable must not remove a restriction such as expires.
  if (text.trim() === '') throw new UsageError(`${name} is empty. To remove it, use: --unset ${name}`);
  return { path, schema, value: toData(text, schema) };
}

/** For the OPTION=VALUE arguments. */
export function toSetAll(section: SchemaNode, assignments: string[]): Change[] {
  return assignments.map((text) => ({ ...toSet(section, ...splitAssignment(text)), onCommandLine: true }));
}

/** An option that the schema does not know, such as a misspelt one, can be removed if `isWritten` finds it. */
export function toUnset(section: SchemaNode, name: string, isWritten: (path: string[]) => boolean): Change {
  const { path, schema } = locate(section, name);
  if (!schema && !isWritten(path)) throw unknownOption(section, name);
  return { path, schema, value: undefined };
}

/** For a secret `X`, its `X_file`, and the reverse. */
function otherForm({ path, schema }: Change): string[] | undefined {
  const { secret, namesSecret } = schema?.['x-reader'] ?? {};
  const name = path.at(-1) ?? '';
  if (!secret && !namesSecret) return undefined;
  return [...path.slice(0, -1), secret ? `${name}_file` : name.replace(/_file$/, '')];
}

function requireDistinct(changes: Change[]): void {
  const names = changes.map(({ path }) => path.join('.'));
  const twice = names.find((name, i) => names.indexOf(name) < i);
  if (twice) throw new UsageError(`${twice} is given twice.`);
  const given = changes.filter(({ value }) => value !== undefined);
  const both = given.find((one) => given.some(({ path }) => `${path}` === `${otherForm(one)}`));
  if (both) throw new UsageError(`Give ${both.path.join('.')} or ${otherForm(both)?.join('.')}, and not both.`);
}

/** Makes the edit check that the daemon can read each file that these changes name. */
export function ensureFilesReadable(edit: Edit, editable: EditableFile, changes: Change[]): void {
  for (const { value, schema } of changes) {
    // systemd reads a credential for the daemon.
    if (schema?.['x-reader'].kind !== 'path' || `${value}`.startsWith('$')) continue;
    const file = editable.source.resolvePath(`${value}`);
    if (existsSync(file)) edit.beforeSave.push(() => ensureReadable(edit, file, 'move it beside the config'));
  }
}

export interface Applied {
  set: string[];
  unset: string[];
}

/** The values that the config reader gives for the key or backend at `base`. Undefined if it has an error. */
function readValues(edit: Edit, editable: EditableFile, base: string[]): unknown {
  const name = base.at(-1) ?? '';
  const node = editable.at(...base);
  const schema = editable === edit.main ? undefined : backendSchemas.get(backendTypeOf(editable.source, name));
  const values = schema ? readSection(node, schema) : editable === edit.main && readEdited(edit).keys.get(name);
  return (node.valid && values) || undefined;
}

/**
 * Makes the changes in the key or backend at `base` of one of the edit's files. The file stays as it is if they only
 * write the same values another way, such as 48h for 2d.
 */
export function applyChanges(edit: Edit, editable: EditableFile, base: string[], changes: Change[]): Applied {
  requireDistinct(changes);
  const before = { source: editable.source, values: readValues(edit, editable, base) };
  const applied: Applied = { set: [], unset: [] };
  const remove = (path: string[] | undefined): void => {
    if (!path || !editable.at(...base, ...path).written) return;
    editable.set([...base, ...path], undefined);
    applied.unset.push(path.join('.'));
  };
  const given = changes.filter(({ value }) => value !== undefined);
  for (const change of given) {
    const { path, value } = change;
    editable.set([...base, ...path], value);
    applied.set.push(path.join('.'));
    remove(otherForm(change));
  }
  for (const change of changes.filter(({ value }) => value === undefined)) {
    remove(change.path);
    if (change.schema?.['x-reader'].secret && !applied.set.includes(`${change.path.join('.')}_file`))
      remove(otherForm(change));
  }
  // The reader gives the content of a secret's file and not its path, so it would miss a change of that path.
  const mayBeSame = applied.unset.length === 0 && !given.some(({ schema }) => schema?.['x-reader'].namesSecret);
  if (mayBeSame && before.values && isDeepStrictEqual(before.values, readValues(edit, editable, base))) {
    editable.source = before.source;
  }
  edit.mustBeValid = applied.set.map((name) => [...base, name].join('.'));
  ensureFilesReadable(edit, editable, given);
  return applied;
}

/** Names the options without their values, which may be secrets. */
export function describeApplied(what: string, { set, unset }: Applied): string {
  const parts = [set.length > 0 && `set ${set.join(', ')}`, unset.length > 0 && `removed ${unset.join(', ')}`];
  return `${what}: ${parts.filter(Boolean).join('; ') || 'there was nothing to change'}.`;
}
