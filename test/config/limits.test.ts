// Aliases and merges, and files that are made to be expensive to read.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, ROOT, tempDir } from '../support/cli.ts';
import { HASH, writeFiles } from '../support/daemon.ts';
import { loadForCommand as loadConfig } from './support.ts';

const lines = (count, line) => Array.from({ length: count }, (_, i) => `${line(i)}\n`).join('');
const nested = (depth) => `x-a: ${'['.repeat(depth)}${']'.repeat(depth)}\n`;
const tenOf = (i) => Array(10).fill(`*a${i}`);
const MAIN = 'notifications: {health_backends: a}\n';
const BACKENDS = 'a: {backend: ntfy, url: "http://127.0.0.1:9", topic: a}\n';
const KEY = `{file: key.txt, username: u, password_hash: "${HASH}", backends: [a]}`;
const ALIAS_BOMB = `x-0: &a0 [a]\n${lines(12, (i) => `x-${i + 1}: &a${i + 1} [${tenOf(i)}]`)}`;

function write(main, backends = BACKENDS) {
  const dir = tempDir();
  writeFiles(dir, { 'config.yaml': main, 'ntfy.yml': backends });
  return join(dir, 'config.yaml');
}

test('an alias refers to the last anchor before it; own options win over merged ones, and earlier merges over later', () => {
  const { keys } = loadConfig(
    write(`x-key: &key ${KEY}
x-1: &more {message: old}
x-2: &more {message: new, username: other, route: /merged}
keys:
  one: {<<: [*key, *more], route: /own}
x-3: &more {message: later}
`),
  );
  expect(keys.get('one')).toMatchObject({ route: '/own', username: 'u', message: 'new' });
});

test('an error in a merged option gives the line where it is written and the key that uses it', () => {
  const file = write(`x-key: &key ${KEY}\nx-more: &more {open_for: 7}\nkeys:\n  one: {<<: [*key, *more], route: /a}\n`);
  expect(() => loadConfig(file)).toThrow(/:2: keys\.one\.open_for must be a number with a unit/);
});

test('reads a chain of 2,000 keys, each merged from the one before', () => {
  const chain = lines(2000, (i) => `  k${i}: &k${i + 1} {<<: *k${i}, route: /${i}}`);
  const { keys } = loadConfig(write(`x-key: &k0 ${KEY}\nkeys:\n${chain}`));
  expect(keys.get('k1999')).toMatchObject({ route: '/1999', username: 'u', backends: ['a'] });
});

test('a list that keys share by an alias applies to each of them, and so does an error in it', () => {
  const keys = lines(2, (i) => `  k${i}: {<<: *key, route: /${i}, allow_from: *list}`);
  const load = (list) => loadConfig(write(`x-key: &key ${KEY}\nx-list: &list [${list}]\nkeys:\n${keys}`));
  expect(load('192.0.2.0/24').keys.get('k1').allow_from).toEqual(['192.0.2.0/24']);
  expect(() => load('192.0.2.0/33')).toThrow(/:2: keys.k0.allow_from\[0\] must be.*\n.*:5: keys.k1.allow_from is the/);
});

test('64 levels are read, and 65 are not', () => {
  expect(loadConfig(write(nested(63))).version).toBe(1);
  expect(() => loadConfig(write(nested(64)))).toThrow('more than 64 levels');
});

test.each([
  ['an alias bomb', ALIAS_BOMB, '500,000 values'],
  ['a merge bomb', `x-0: &a0 {a: b}\n${lines(12, (i) => `x-${i + 1}: &a${i + 1} {<<: [${tenOf(i)}]}`)}`, '500,000'],
  ['long text under many aliases', `x-0: &a ${'a'.repeat(100_000)}\nx-1: [${Array(1000).fill('*a')}]`, '500,000'],
  ['a list that holds itself', 'x-a: &a [*a]', 'aliases never end'],
  ['nested brackets', nested(400_000), 'nests too deeply'],
  ['nested braces', `x-a: ${'{a: '.repeat(200_000)}`, 'nests too deeply'],
  ['nested dashes', `x-a:\n${'- '.repeat(400_000)}a`, 'nests too deeply'],
  ['nested blocks', lines(1000, (i) => `${' '.repeat(i)}x-a:`), 'nests too deeply'],
  ['nesting by aliases', `x-0: &a0 []\n${lines(99, (i) => `x-${i + 1}: &a${i + 1} [*a${i}]`)}`, 'nests too deeply'],
])('refuses %s in either file', (_, text, message) => {
  expect(() => loadConfig(write(MAIN + text))).toThrow(new RegExp(`config\\.yaml.*${message}`));
  expect(() => loadConfig(write(MAIN, BACKENDS + text))).toThrow(new RegExp(`ntfy\\.yml.*${message}`));
});

test('stops after 5,000 errors, and shows the first 100', () => {
  const repeated = 'x-a: b\n'.repeat(6000);
  expect(() => loadConfig(write(repeated))).toThrow(/:101: x-a is given twice. Remove one.\n… and 4901 more$/);
});

test('a backends file beyond the limits does not hide the errors of the main config', () => {
  expect(() => loadConfig(write(`${MAIN}sever: {}`, ALIAS_BOMB))).toThrow(/Did you mean server\?\n.*500,000/);
});

test.each([
  ['validate', `x-a: [${'a,'.repeat(500_000)}]`, 'too many entries'],
  ['backend add b --type ntfy --set topic=t', MAIN + nested(400_000), 'nests too deeply'],
])('%s says so within a small heap, and changes nothing', async (command, text, message) => {
  const file = write(text);
  const env = { NODE_OPTIONS: '--max-old-space-size=256' };
  const { code, stderr } = await cli([...command.split(' '), '--config', file], { env });
  expect([code, stderr]).toEqual([1, expect.stringMatching(`^${file}:\\d+: .*${message}.*\\n$`)]);
  expect(readFileSync(file, 'utf8')).toBe(text);
});

test('only the build loads TypeBox, ajv or the files that are written in TypeBox', () => {
  const dist = join(ROOT, 'dist');
  const forBuild = /^(@sinclair\/|ajv\b|tools\/build\/|src\/config\/(schema\.js|option-types\.js|backends\/))/;
  const atRunTime = readdirSync(dist, { recursive: true }).filter((f) => f.endsWith('.js') && !forBuild.test(f));
  const imports = atRunTime.flatMap((file) =>
    [
      ...readFileSync(join(dist, file), 'utf8').matchAll(/(?<!')\b(?:from ?|import ?\(?|require\()["']([^"'\s]+)["']/g),
    ].map(([, name]) => ({ file, name: name.startsWith('.') ? join(file, '..', name) : name })),
  );
  expect(imports).toContainEqual({ file: 'src/config/load.js', name: 'src/config/main-file.js' });
  expect(imports.filter(({ name }) => forBuild.test(name))).toEqual([]);
});
