// Writes dist/generated/program.cjs, which is what runs: all of our code in one readable file, each part under its path.
// Node starts that sooner than 300 modules, and each part and library is still loaded only once it is imported.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type BuildOptions, buildSync } from 'esbuild';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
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
  // It is large, and most runs have no use for it.
  alias: { 'age-encryption': '#generated/age.cjs' },
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': 'programUrl' },
  banner: { js: "'use strict';\nconst programUrl = require('node:url').pathToFileURL(__filename).href;" },
});
bundle('age-encryption', 'age.cjs');
bundle('tools/backup/janitor.ts', 'janitor.js', { format: 'esm' });
