// The direction of imports, which docs/architecture.md describes. Imports of types count too.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/cli.ts';

const LAYERS = [
  'daemon.ts',
  'http',
  'control',
  'release',
  'monitor',
  'unlock',
  'auth',
  'notify',
  'keys',
  'config',
  'store',
  'languages',
  'util',
];

const sources = ['src', 'tools'].flatMap((top) =>
  readdirSync(join(ROOT, top), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join(top, name)),
);
const imports = new Map(
  sources.map((file) => {
    const named = readFileSync(join(ROOT, file), 'utf8').matchAll(/(?:from |import\()'(\.[^']*\.ts)'/g);
    return [file, [...named].map(([, path]) => join(dirname(file), path))];
  }),
);

test('every file of src/ has a layer, and imports only from its own and those below', () => {
  const layerOf = (file) => (file.startsWith('src/') ? LAYERS.indexOf(file.split('/')[1]) : -1);
  const inSrc = sources.filter((file) => file.startsWith('src/'));
  expect(inSrc.filter((file) => layerOf(file) < 0)).toEqual([]);
  const upward = (file) => imports.get(file).filter((other) => layerOf(other) < layerOf(file));
  expect(inSrc.flatMap((file) => upward(file).map((other) => `${file} → ${other}`))).toEqual([]);
});

test('there are no circular imports', () => {
  const [done, circles] = [new Set(), []];
  const visit = (file, way) => {
    if (way.includes(file)) circles.push([...way.slice(way.indexOf(file)), file].join(' → '));
    else if (!done.has(file)) for (const other of imports.get(file)) visit(other, [...way, file]);
    done.add(file);
  };
  for (const file of sources) visit(file, []);
  expect(done.size).toBeGreaterThan(100);
  expect(circles).toEqual([]);
});

/** The files that loading `entry` can load. Imports of types do not count here. */
function loadedBy(entry, found = new Set([entry])) {
  const code = readFileSync(join(ROOT, entry), 'utf8').replace(/^import type [^;]*;/gm, '');
  for (const [, path] of code.matchAll(/(?:from |import\()'(\.[^']*\.ts)'/g)) {
    const file = join(dirname(entry), path);
    // `serve --validate` runs that command in place of the daemon.
    if (!found.has(file) && file !== 'tools/commands/validate.ts') loadedBy(file, found.add(file));
  }
  return found;
}

test('the daemon loads no code that makes keys, parses shares or writes archives', () => {
  const loaded = [...loadedBy('tools/commands/serve.ts')];
  expect(loaded).toContain('src/keys/seal.ts');
  expect(loaded.filter((file) => /^tools\/(keys|recover|backup|setup|edit|card)\//.test(file))).toEqual([]);
  const toolLibrary = /'(shamir-secret-sharing|@noble\/[^']+|modern-tar|fflate|@zip\.js\/[^']+|uqr)'/;
  expect(loaded.filter((file) => toolLibrary.test(readFileSync(join(ROOT, file), 'utf8')))).toEqual([]);
});

test('src/keys holds only files that the daemon loads', () => {
  const loaded = loadedBy('tools/commands/serve.ts');
  expect(sources.filter((file) => file.startsWith('src/keys/') && !loaded.has(file))).toEqual([]);
});
