// Has ajv compile the JSON Schemas now, so that no command pays for it. src/config/generated.d.ts types the result.
import { fileURLToPath } from 'node:url';
import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { build } from 'esbuild';
import { backendTypes } from '../../src/config/backends/index.ts';
import { mainFile } from '../../src/config/schema.ts';
import { jsonSchemas } from './json-schemas.ts';

const ajv = new Ajv({ allErrors: true, messages: false, strictTypes: false, code: { source: true, esm: true } });
for (const [name, text] of Object.entries(jsonSchemas)) ajv.addSchema(JSON.parse(text), name);

// Only the backends in use are judged, so each type has a validator of its own.
const types = Object.entries(backendTypes);
const validators = standalone.default(ajv, {
  validate_main: 'config.schema.json',
  ...Object.fromEntries(types.map(([type]) => [`validate_${type}`, `backends.schema.json#/definitions/${type}`])),
});

function compiled(name: string, schema: object): string {
  return `{ schema: ${JSON.stringify(schema)}, validate: validate_${name} }`;
}

const contents = `${validators}
export const mainSchema = ${compiled('main', mainFile)};
export const backendSchemas = new Map([${types.map(([type, schema]) => `['${type}', ${compiled(type, schema)}]`)}]);`;

// Bundling takes in the few lines of ajv that the validators call.
await build({
  stdin: { contents, resolveDir: fileURLToPath(new URL('.', import.meta.url)) },
  outfile: fileURLToPath(new URL('../../generated/config-schema.cjs', import.meta.url)),
  bundle: true,
  platform: 'node',
  minifyWhitespace: true,
});
