// Step 3: what ajv has accepted becomes what the program uses. Defaults are filled in, and blanks for mistakes.

import { warnOfDoubts } from './doubts.ts';
import { whatIsWrong } from './findings.ts';
import type { SchemaNode } from './schema-node.ts';
import { keepSecret } from './secrets.ts';
import { spellingOf } from './spellings.ts';
import { refuse, type Tidied, Tidier, tidyText } from './tidy.ts';
import { Unusable } from './unusable.ts';

function blankOf(schema: SchemaNode): unknown {
  return schema.items ? [blankOf(schema.items)] : (spellingOf(schema)?.blank?.(schema) ?? '');
}

function convertLeftOut({ node, schema }: Tidied): unknown {
  const { default: fallback, 'x-reading': reading } = schema;
  if (Array.isArray(fallback)) return [...fallback];
  if (fallback !== undefined) return convertOne(tidyText(String(fallback), node, schema));
  const hasDefaults = (reading.kind === 'section' || reading.kind === 'named') && !reading.blankIsUnset;
  if (hasDefaults) return convert(new Tidier().tidy(node, schema));
  return reading.optional ? undefined : blankOf(schema);
}

function convertOne(value: Tidied): unknown {
  const { node, schema, json } = value;
  const result = spellingOf(schema)?.convert?.(String(json), schema['x-reading'], node) ?? json;
  if (result instanceof Unusable) {
    refuse(value, result.message ?? whatIsWrong(value));
    return blankOf(schema);
  }
  if (typeof json === 'string') warnOfDoubts(json, node, schema['x-reading']);
  if (schema['x-reading'].secret) keepSecret(node.document, String(result));
  return result;
}

export function convert(value: Tidied): unknown {
  const { node, schema, options, items, sameAs } = value;
  if (sameAs) {
    if (!sameAs.node.sound) node.fail(`is the same list as ${sameAs.node.path}, and has its mistake.`);
    return sameAs.converted;
  }
  if (items) {
    value.converted = [...new Set(items.map(convert))];
    return value.converted;
  }
  if (options) {
    const kept = [...options].filter(([, option]) => !option.schema['x-reading'].namesSecret);
    const entries = kept.map(([name, option]): [string, unknown] => [name, convert(option)]);
    return schema['x-reading'].kind === 'named' ? new Map(entries) : Object.fromEntries(entries);
  }
  if (value.refused) return blankOf(schema);
  return value.json === undefined ? convertLeftOut(value) : convertOne(value);
}
