// Writes the JSON Schemas that editors use, from the schema that the daemon reads with. Run it as: npm run schemas
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { commonOptions } from '../../src/config/backends.ts';
import { type JsonSchema, object } from '../../src/config/fields.ts';
import { mainFile } from '../../src/config/schema.ts';
import { backendTypes } from '../../src/notify/backends/index.ts';

function backendsFile(): JsonSchema {
  const types = [...backendTypes.keys()];
  const options = (type: string): JsonSchema => ({ $ref: `#/definitions/${type}` });
  const has = (backend: JsonSchema): JsonSchema => ({ type: 'object', required: ['backend'], properties: { backend } });
  const when = (condition: JsonSchema, then: JsonSchema): JsonSchema => ({ if: condition, then });
  // A type that is unknown here is no mistake in a section that nothing uses.
  const section = {
    properties: { backend: { description: 'The type.', examples: types } },
    allOf: types.map((type) => when(has({ const: type }), options(type))),
  };
  const definitions = [...backendTypes].map(([type, { options }]) => [
    type,
    object({ ...options, ...commonOptions }).schema,
  ]);
  const namedAfterType = types.map((type) => [type, { ...when(has({}), options('section')), else: options(type) }]);
  return {
    type: 'object',
    properties: {
      backends: { description: 'Ignored: the main config says which sections are used.' },
      title: { type: 'string', description: 'The title of every message, for sections without their own.' },
      ...Object.fromEntries(namedAfterType),
    },
    additionalProperties: options('section'),
    definitions: { section, ...Object.fromEntries(definitions) },
  };
}

const schemas: Record<string, JsonSchema> = {
  'config.schema.json': { title: 'emergency-access: main config', ...mainFile.schema },
  'backends.schema.json': { title: 'emergency-access: backends file', ...backendsFile() },
};

for (const [name, schema] of Object.entries(schemas)) {
  const whole = { $schema: 'http://json-schema.org/draft-07/schema#', ...schema };
  writeFileSync(join(process.argv[2] ?? 'config', name), `${JSON.stringify(whole, null, 2)}\n`);
}
