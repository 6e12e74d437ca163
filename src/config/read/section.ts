import type { ConfigNode } from '../document.ts';
import { convert } from './convert.ts';
import { Normaliser } from './normalise.ts';
import { reportSchemaError } from './schema-errors.ts';
import type { CompiledSchema } from './schema-node.ts';

/**
 * Reads a section in three steps: normalise, validate with ajv, convert. Errors are reported to the node's document,
 * and each invalid value is replaced by a placeholder, so that one pass finds them all.
 */
export function readSection<T>(node: ConfigNode, { schema, validate }: CompiledSchema<T>): T {
  const normalised = new Normaliser().normalise(node, schema);
  validate(normalised.json);
  for (const error of validate.errors ?? []) reportSchemaError(normalised, error);
  return convert(normalised) as T;
}
