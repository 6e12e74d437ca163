// Decides which text from a config file an error may quote to the person who runs a command.
//
// Values are never quoted. Names and paths usually can be, but a typing error can put a secret in their place:
// `{ totp_secret:ABC }` without the space is one long name, and so is the `def` of `{ password: abc,def }`.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { backendSchemas, mainSchema } from '#generated/config-schema.cjs';
import type { SchemaNode } from './read/schema-node.ts';
import type { Value } from './yaml/values.ts';

/** Stands in a message for a name that is not shown. */
export const HIDDEN_NAME = '<name>';

const WORD = /^(\p{Lu}?\p{Ll}{1,14}){1,2}\d{0,2}$|^\p{Lu}{1,3}$|^\d{1,4}$/u;

function optionsIn({ properties = {}, additionalProperties, items }: SchemaNode): string[] {
  const children = [...Object.values(properties), additionalProperties, items];
  return [...Object.keys(properties), ...children.flatMap((child) => (child ? optionsIn(child) : []))];
}

let schemaNames: Set<string> | undefined;

/** Whether the program itself defines this name, as an option or a backend type. Such a name reveals nothing. */
export function isSchemaName(name: string): boolean {
  schemaNames ??= new Set([
    ...backendSchemas.keys(),
    ...[mainSchema, ...backendSchemas.values()].flatMap(({ schema }) => optionsIn(schema)),
  ]);
  return schemaNames.has(name);
}

/** Whether text reads like a name that a person chose, such as `old_phone2` or `ca.pem`, rather than like a token. */
export function looksLikeName(text: string): boolean {
  const words = text.split(/[._-]/).filter(Boolean);
  return text.length <= 32 && words.length <= 4 && words.every((word) => WORD.test(word));
}

/** Whether the name of an entry may be shown. `value` is what follows the name in the file. */
export function canQuoteName(name: string, value: Value | undefined): boolean {
  if (isSchemaName(name)) return true;
  // A single word with options under it is the id of a key or a backend, however odd it looks.
  if (value?.entries?.size) return !/[\s:=]/.test(name.trim());
  return !value?.lacksColon && looksLikeName(name);
}

/** Whether a path may be shown. People also paste the secret itself after `token_file:`. */
export function canQuotePath(path: string): boolean {
  return existsSync(path) || (!/[:=\p{Cc}]/u.test(path) && looksLikeName(basename(path)));
}
