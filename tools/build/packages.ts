// The packages that ship with the program: those that are installed beside it, and those that are bundled into it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

/** An entry of npm-shrinkwrap.json. */
export interface LockedPackage {
  version: string;
  license?: string;
  integrity?: string;
  dev?: boolean;
}

/** esbuild leaves the path of each source in a bundle. The recovery page is minified, so its build lists them apart. */
const BUNDLES = [
  'generated/program.cjs',
  'generated/age.cjs',
  'generated/zip.cjs',
  'generated/config-schema.cjs',
  'generated/cleanup-process.js',
  'recovery-page-sources.txt',
];

export function read(...path: string[]): string {
  return readFileSync(join(ROOT, ...path), 'utf8');
}

/** By folder, such as `node_modules/koa`. Binaries for other systems are included, though they are not installed. */
export function shippedPackages(): Map<string, LockedPackage> {
  const { packages } = JSON.parse(read('npm-shrinkwrap.json')) as { packages: Record<string, LockedPackage> };
  const code = BUNDLES.map((name) => read('dist', name)).join('\n');
  const bundled = new Set(code.match(/(node_modules\/(@[\w.-]+\/)?[\w.-]+\/)+/g));
  return new Map(Object.entries(packages).filter(([folder, { dev }]) => folder && (!dev || bundled.has(`${folder}/`))));
}
