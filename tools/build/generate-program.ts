// Writes dist/generated/program.cjs, which is what runs: all of our code in one readable file, each part under its path.
// Node starts that a quarter sooner than 300 modules, and each part still runs only once it is imported.
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')) as { dependencies: object };

buildSync({
  absWorkingDir: ROOT,
  entryPoints: ['tools/cli.ts'],
  outfile: 'dist/generated/program.cjs',
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  // Packages that come only as ES modules are dev dependencies, and so taken in: Node 22.11 cannot require them.
  external: Object.keys(dependencies),
  preserveSymlinks: true,
  define: { 'import.meta.url': 'programUrl' },
  banner: { js: "'use strict';\nconst programUrl = require('node:url').pathToFileURL(__filename).href;" },
});
copyFileSync(join(ROOT, 'dist/tools/backup/janitor.js'), join(ROOT, 'dist/generated/janitor.js'));
