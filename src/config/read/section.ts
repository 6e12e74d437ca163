import type { ConfigNode } from '../document.ts';
import { convert } from './convert.ts';
import { Normaliser } from './normalise.ts';
import { reportSchemaError } from './schema-errors.ts';
import type { CompiledSchema } from './schema-node.ts';

/** Reports every mistake to the node's document, and gives a blank in its place. */
export function readSection<T>(node: ConfigNode, { schema, validate }: CompiledSchema<T>): T {
  const normalised = new Normaliser().normalise(node, schema);
  validate(normalised.json);
  for (const error of validate.errors ?? []) reportSchemaError(normalised, error);
  return convert(normalised) as T;
}
