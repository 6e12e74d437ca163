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

test('no file imports itself, by any way round', () => {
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
