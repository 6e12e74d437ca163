import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './cli.ts';
import { HASH } from './daemon.ts';

export const PAGES = [
  'README.md',
  'SECURITY.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => `docs/${name}`),
].filter((name) => name.endsWith('.md'));

export const readPage = (page) => readFileSync(join(ROOT, page), 'utf8');

/** The blocks marked yaml or json, with something of the right form in place of each "…". */
export function configExamples(page) {
  return [...readPage(page).matchAll(/^```(?:yaml|json)\n([\s\S]*?)^```/gm)].map(([, text]) =>
    text
      .replace(/(password_hash"?: )"?…"?/g, (_, option) => `${option}"${HASH}"`)
      .replace(/((?:hash|sha256): )…/g, `$1${'a'.repeat(64)}`)
      .replaceAll('…', 'a'.repeat(30)),
  );
}

/** The names in every list of backends in a main config. */
export function backendsIn(section) {
  const names = Object.entries(section).flatMap(([name, value]) =>
    name.endsWith('backends') ? value : typeof value === 'object' ? backendsIn(value) : [],
  );
  return [...new Set(names)];
}
