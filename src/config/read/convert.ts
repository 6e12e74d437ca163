// Step 3 of reading a section: convert the validated values to the types that the program uses. Options that are left
// out get their defaults, and invalid ones get placeholders.

import { formatOf } from './formats.ts';
import { InvalidValue } from './invalid-value.ts';
import { type Normalised, Normaliser, normaliseText, refuse } from './normalise.ts';
import { whatIsWrong } from './schema-errors.ts';
import type { SchemaNode } from './schema-node.ts';
import { keepSecret } from './secrets.ts';
import { warnIfSuspicious } from './suspicious-values.ts';

function placeholderOf(schema: SchemaNode): unknown {
  return schema.items ? [placeholderOf(schema.items)] : (formatOf(schema)?.placeholder?.(schema) ?? '');
}

/** Each key leaves out most of its options, so their defaults are converted only once. */
const convertedDefaults = new Map<SchemaNode, unknown>();

function convertLeftOut({ node, schema }: Normalised): unknown {
  const { default: fallback, 'x-reader': hints } = schema;
  if (Array.isArray(fallback)) return [...fallback];
  if (fallback !== undefined) {
    const value = convertedDefaults.get(schema) ?? convertOne(normaliseText(String(fallback), node, schema));
    // A path depends on the folder of its file.
    if (hints.kind !== 'path') convertedDefaults.set(schema, value);
    return value;
  }
  const hasDefaults = (hints.kind === 'section' || hints.kind === 'named') && !hints.blankIsUnset;
  if (hasDefaults) return convert(new Normaliser().normalise(node, schema));
  return hints.optional ? undefined : placeholderOf(schema);
}

function convertOne(value: Normalised): unknown {
  const { node, schema, json } = value;
  const result = formatOf(schema)?.convert?.(String(json), schema['x-reader'], node) ?? json;
  if (result instanceof InvalidValue) {
    refuse(value, result.message ?? whatIsWrong(value));
    return placeholderOf(schema);
  }
  if (typeof json === 'string') warnIfSuspicious(json, node, schema['x-reader']);
  if (schema['x-reader'].secret) keepSecret(node.document, String(result));
  return result;
}

export function convert(value: Normalised): unknown {
  const { node, schema, options, items, sameAs } = value;
  if (sameAs) {
    if (!sameAs.node.valid) {
      const message = (path: string): string => `is the same list as ${path}, and has the same error.`;
      node.fail(message(sameAs.node.redactedPath), { quoted: message(sameAs.node.quotedPath) });
    }
    return sameAs.converted;
  }
  if (items) {
    value.converted = [...new Set(items.map(convert))];
    return value.converted;
  }
  if (options && schema['x-reader'].kind === 'named') {
    return new Map([...options].map(([name, option]) => [name, convert(option)]));
  }
  if (options) {
    const section: Record<string, unknown> = {};
    for (const [name, option] of options) if (!option.schema['x-reader'].namesSecret) section[name] = convert(option);
    return section;
  }
  if (value.refused) return placeholderOf(schema);
  return value.json === undefined ? convertLeftOut(value) : convertOne(value);
}
