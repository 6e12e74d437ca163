// Writes dist/generated/recovery-page.html. The same sources and packages give the same bytes, in any folder.
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import type { Catalogue } from '../../src/languages/catalogue.ts';
import { findLanguages } from '../../src/languages/find.ts';
import { html } from '../../src/util/html.ts';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
const SOURCES = 'tools/recover/page';

function read(...path: string[]): string {
  return readFileSync(join(ROOT, ...path), 'utf8');
}

const catalogues = new Map<string, Catalogue>();
for (const language of findLanguages()) {
  catalogues.set(language, (await import(`../../src/languages/catalogues/${language}.js`)).default);
}

/** The entries that the page uses, in every language, as JSON. */
function pageEntries(): string {
  const isUsed = ([id]: [string, unknown]): boolean => /^(recovery\..*|button\.save|locale)$/.test(id);
  const used = [...catalogues].map(([language, all]) => [
    language,
    Object.fromEntries(Object.entries(all).filter(isUsed)),
  ]);
  return JSON.stringify(Object.fromEntries(used));
}

/** Without its script the page cannot choose a language, so it says this in all of them. */
function noScriptMessage(): string {
  return [...catalogues]
    .map(([language, entries]) => html`<p lang="${language}">${entries['recovery.noScript']}</p>`)
    .join('');
}

/** Returns the code, and the files that it was made from. */
function bundle(entry: string): { code: string; inputs: string[] } {
  const { outputFiles, metafile } = buildSync({
    absWorkingDir: ROOT,
    entryPoints: [join(SOURCES, entry)],
    bundle: true,
    minify: true,
    format: 'iife',
    target: ['chrome100', 'firefox105', 'safari16'],
    define: {
      // Browsers withhold Web Crypto from pages on plain HTTP. A ReferenceError makes age use its own X25519.
      'crypto.subtle.importKey': 'webCryptoIsNotUsed',
      'import.meta.url': 'undefined',
      CATALOGUES: pageEntries(),
    },
    legalComments: 'none',
    preserveSymlinks: true,
    metafile: true,
    write: false,
  });
  const code = outputFiles.map(({ text }) => text).join('');
  if (/<!--|<\/(script|style)/i.test(code)) throw new Error(`${entry} holds text that would end its element.`);
  return { code, inputs: Object.keys(metafile.inputs) };
}

function licences(inputs: string[]): string {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const notices = [...folders].map((folder) => {
    const { name, version } = JSON.parse(read(folder, 'package.json')) as { name: string; version: string };
    return `${name} ${version}\n\n${read(folder, 'LICENSE').trim()}`;
  });
  return notices.sort().join('\n\n\n').replaceAll('&', '&amp;').replaceAll('<', '&lt;');
}

function hashSource(code: string): string {
  return `'sha256-${createHash('sha256').update(code).digest('base64')}'`;
}

const script = bundle('main.ts');
const style = bundle('page.css');
const policy = [
  "default-src 'none'",
  `script-src ${hashSource(script.code)}`,
  `style-src ${hashSource(style.code)}`,
  "form-action 'none'",
  "base-uri 'none'",
];
const parts: Record<string, string> = {
  '@POLICY@': policy.join('; '),
  '@TITLE@': catalogues.get('en')?.['recovery.title.start'] ?? '',
  '@NOSCRIPT@': noScriptMessage(),
  '@LICENCES@': licences(script.inputs),
  '<!-- STYLE -->': `<style>${style.code}</style>`,
  '<!-- SCRIPT -->': `<script>${script.code}</script>`,
};
const page = read(SOURCES, 'page.html').replace(/@[A-Z]+@|<!-- [A-Z]+ -->/g, (mark) => parts[mark] ?? mark);
writeFileSync(join(ROOT, 'dist/generated/recovery-page.html'), page);
writeFileSync(join(ROOT, 'dist/recovery-page-sources.txt'), script.inputs.join('\n'));
