// Writes dist/generated/program.cjs, which is what runs: all of our code in one readable file, each part under its path.
// Node starts that sooner than 300 modules, and each part and library is still loaded only once it is imported.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type BuildOptions, buildSync } from 'esbuild';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
/** zip.js without its workers and WebAssembly. */
const ZIP = '@zip.js/zip.js/lib/zip-core-custom.js';
const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')) as { dependencies: object };

// Packages that come only as ES modules are dev dependencies, and so are taken in: Node 22.11 cannot require them.
function bundle(entry: string, name: string, options: BuildOptions = {}): void {
  buildSync({
    absWorkingDir: ROOT,
    entryPoints: [entry],
    outfile: `dist/generated/${name}`,
    bundle: true,
    platform: 'node',
    target: 'node20.19',
    external: [...Object.keys(dependencies), '#generated/*'],
    preserveSymlinks: true,
    ...options,
  });
}

bundle('tools/cli.ts', 'program.cjs', {
  // These are large, and most runs do not need them.
  alias: { 'age-encryption': '#generated/age.cjs', [ZIP]: '#generated/zip.cjs' },
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': 'programUrl' },
  banner: { js: "'use strict';\nconst programUrl = require('node:url').pathToFileURL(__filename).href;" },
});
bundle('age-encryption', 'age.cjs', { alias: { '@noble/ciphers/chacha.js': './tools/build/native-chacha.ts' } });
bundle(ZIP, 'zip.cjs', { define: { 'import.meta.url': 'undefined' } });
bundle('tools/backup/cleanup-process.ts', 'cleanup-process.js', { format: 'esm' });
