// The JSON Schemas of the two files: what is shipped for editors, and what ajv compiles.
import { backendTypes } from '../../src/config/backends/index.ts';
import { mainFile } from '../../src/config/schema.ts';

type JsonSchema = Record<string, unknown>;

function backendsFile(): JsonSchema {
  const types = Object.keys(backendTypes);
  const options = (type: string): JsonSchema => ({ $ref: `#/definitions/${type}` });
  const has = (backend: JsonSchema): JsonSchema => ({ type: 'object', required: ['backend'], properties: { backend } });
  const when = (condition: JsonSchema, then: JsonSchema): JsonSchema => ({ if: condition, then });
  // A type that is unknown here is not an error in a section that nothing uses.
  const section = {
    properties: { backend: { description: 'The type.', examples: types } },
    allOf: types.map((type) => when(has({ const: type }), options(type))),
  };
  const namedAfterType = types.map((type) => [type, { ...when(has({}), options('section')), else: options(type) }]);
  return {
    type: 'object',
    properties: {
      backends: { description: 'Ignored: the main config says which sections are used.' },
      title: {
        type: ['string', 'number', 'boolean', 'null'],
        description: 'The title of every message, for sections without their own.',
      },
      ...Object.fromEntries(namedAfterType),
    },
    additionalProperties: options('section'),
    definitions: { section, ...backendTypes },
  };
}

/** In standard keywords alone, so that any tool can read it. */
function publish(title: string, schema: JsonSchema): string {
  const whole = { $schema: 'http://json-schema.org/draft-07/schema#', title, ...schema };
  return `${JSON.stringify(whole, (name, value) => (name === 'x-reader' ? undefined : value), 2)}\n`;
}

/** The text of each, by its name in config/. */
export const jsonSchemas: Record<string, string> = {
  'config.schema.json': publish('emergency-access: main config', mainFile),
  'backends.schema.json': publish('emergency-access: backends file', backendsFile()),
};
