// Writes the JSON Schemas into config/. Run it as: npm run schemas
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { jsonSchemas } from './json-schemas.ts';

for (const [name, text] of Object.entries(jsonSchemas)) writeFileSync(join(process.argv[2] ?? 'config', name), text);
