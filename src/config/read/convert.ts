// Step 3: what ajv has accepted becomes what the program uses. Defaults are filled in, and blanks for mistakes.

import { formatOf } from './formats.ts';
import { InvalidValue } from './invalid-value.ts';
import { type Normalised, Normaliser, normaliseText, refuse } from './normalise.ts';
import { whatIsWrong } from './schema-errors.ts';
import type { SchemaNode } from './schema-node.ts';
import { keepSecret } from './secrets.ts';
import { warnIfSuspicious } from './suspicious-values.ts';

function blankOf(schema: SchemaNode): unknown {
  return schema.items ? [blankOf(schema.items)] : (formatOf(schema)?.blank?.(schema) ?? '');
}

function convertLeftOut({ node, schema }: Normalised): unknown {
  const { default: fallback, 'x-reader': hints } = schema;
  if (Array.isArray(fallback)) return [...fallback];
  if (fallback !== undefined) return convertOne(normaliseText(String(fallback), node, schema));
  const hasDefaults = (hints.kind === 'section' || hints.kind === 'named') && !hints.blankIsUnset;
  if (hasDefaults) return convert(new Normaliser().normalise(node, schema));
  return hints.optional ? undefined : blankOf(schema);
}

function convertOne(value: Normalised): unknown {
  const { node, schema, json } = value;
  const result = formatOf(schema)?.convert?.(String(json), schema['x-reader'], node) ?? json;
  if (result instanceof InvalidValue) {
    refuse(value, result.message ?? whatIsWrong(value));
    return blankOf(schema);
  }
  if (typeof json === 'string') warnIfSuspicious(json, node, schema['x-reader']);
  if (schema['x-reader'].secret) keepSecret(node.document, String(result));
  return result;
}

export function convert(value: Normalised): unknown {
  const { node, schema, options, items, sameAs } = value;
  if (sameAs) {
    if (!sameAs.node.valid) node.fail(`is the same list as ${sameAs.node.path}, and has its mistake.`);
    return sameAs.converted;
  }
  if (items) {
    value.converted = [...new Set(items.map(convert))];
    return value.converted;
  }
  if (options) {
    const kept = [...options].filter(([, option]) => !option.schema['x-reader'].namesSecret);
    const entries = kept.map(([name, option]): [string, unknown] => [name, convert(option)]);
    return schema['x-reader'].kind === 'named' ? new Map(entries) : Object.fromEntries(entries);
  }
  if (value.refused) return blankOf(schema);
  return value.json === undefined ? convertLeftOut(value) : convertOne(value);
}
