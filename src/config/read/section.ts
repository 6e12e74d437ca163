import type { ConfigNode } from '../document.ts';
import { convert } from './convert.ts';
import { reportFinding } from './findings.ts';
import type { CompiledSchema } from './schema-node.ts';
import { Tidier } from './tidy.ts';

/** Reports every mistake to the node's document, and gives a blank in its place. */
export function readSection<T>(node: ConfigNode, { schema, validate }: CompiledSchema<T>): T {
  const tidied = new Tidier().tidy(node, schema);
  validate(tidied.json);
  for (const finding of validate.errors ?? []) reportFinding(tidied, finding);
  return convert(tidied) as T;
}
