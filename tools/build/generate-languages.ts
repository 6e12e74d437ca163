// Writes each translation to dist/generated/languages/ as JSON, so that the daemon reads only those that are used.
import { mkdirSync, writeFileSync } from 'node:fs';
import type { Catalogue } from '../../src/languages/catalogue.ts';
import { findLanguages } from '../../src/languages/find.ts';

const FOLDER = new URL('../../generated/languages/', import.meta.url);

const languages = findLanguages();
mkdirSync(FOLDER, { recursive: true });
writeFileSync(new URL('index.json', FOLDER), JSON.stringify(languages));
for (const language of languages.filter((code) => code !== 'en')) {
  const module: { default: Catalogue } = await import(`../../src/languages/catalogues/${language}.js`);
  writeFileSync(new URL(`${language}.json`, FOLDER), JSON.stringify(module.default, null, 2));
}
