import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { loadConfig } from '../../src/config/load.ts';
import { mainFile } from '../../src/config/schema.ts';
import { ROOT, tempDir } from '../support/cli.ts';
import { writeFiles } from '../support/daemon.ts';
import { backendsIn, configExamples, PAGES, readPage } from '../support/manual.ts';

const examples = PAGES.flatMap((page) => configExamples(page).map((text, i) => [`${page} ${i + 1}`, text]));

test.each(examples)('the config example %s is valid', (_, text) => {
  const dir = tempDir();
  const names = Object.keys(parse(text));
  const isMain = names.every((name) => name in mainFile.properties);
  const used = isMain ? backendsIn(parse(text)) : names.filter((name) => name !== 'backends');
  const standIns = Object.fromEntries(
    used.map((name) => [name, { backend: 'ntfy', url: 'http://127.0.0.1:9', topic: 't' }]),
  );
  writeFiles(dir, {
    'config.yaml': isMain ? text : { notifications: { health_backends: used } },
    'ntfy.yml': isMain ? standIns : text,
  });
  // A file that an example names need not exist.
  expect([...loadConfig(join(dir, 'config.yaml'), { allowFileErrors: true }).backends.keys()].sort()).toEqual(
    used.sort(),
  );
});

test.each(PAGES)('every link in %s leads to a file and a heading that exist', (page) => {
  const slug = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const broken = [...readPage(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    if (!existsSync(join(ROOT, target))) return true;
    return anchor && ![...readPage(target).matchAll(/^#+ (.*)/gm)].some(([, heading]) => slug(heading) === anchor);
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('every test that SECURITY.md names exists', () => {
  const named = readPage('SECURITY.md').match(/[\w/-]+\.test\.ts/g);
  expect(named.filter((name) => !existsSync(join(ROOT, 'test', name)))).toEqual([]);
});
