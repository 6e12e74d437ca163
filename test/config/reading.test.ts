import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { loadConfig } from '../../src/config/load.ts';
import { Failure } from '../../src/util/errors.ts';
import { ROOT, tempDir } from '../support/cli.ts';
import { writeFiles } from '../support/daemon.ts';

const FIXTURE = join(ROOT, 'test/fixtures/config-v1');
const [MAIN, BACKENDS] = ['config.yaml', 'ntfy.yml'].map((name) => readFileSync(join(FIXTURE, name), 'utf8'));
const asData = (config) =>
  JSON.parse(JSON.stringify(config, (_, value) => (value instanceof Map ? Object.fromEntries(value) : value)));

test('reads every option of format 1', async () => {
  // The snapshot is of the first release, so what has been added since is left out.
  const { inputs, warnings, fileErrors, ...config } = asData(loadConfig(join(FIXTURE, 'config.yaml')));
  const added = ['check_public_url', 'label', 'require_reason', 'can_reject', 'checkin_links', 'options'];
  const read = JSON.stringify(config, (name, value) => (added.includes(name) ? undefined : value), 2);
  await expect(`${read.replaceAll(FIXTURE, '.')}\n`).toMatchFileSnapshot(join(FIXTURE, 'as-read.json'));
});

const asJson = (text) => JSON.stringify(parse(text, { schema: 'failsafe' }), undefined, '\t');

test.each([
  ['with a byte-order mark', (text) => `\ufeff${text}`],
  ['with CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['as UTF-16 from Notepad', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['as big-endian UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ['as JSON with tabs, and every number in quotes', asJson],
  [
    'in other letter case',
    (text) =>
      text.replace(/ERROR|backend: slack|true/g, (word) =>
        word.replace(/\w+$/, (w) => w[0].toUpperCase() + w.slice(1).toLowerCase()),
      ),
  ],
  ['without final slashes', (text) => text.replace(/\/$/gm, '')],
])('files saved %s give the same config', (_, save) => {
  const dir = tempDir();
  const [clean, saved] = [String, save].map((form) => {
    writeFiles(dir, { 'config.yaml': form(MAIN), 'ntfy.yml': form(BACKENDS) });
    return asData({ ...loadConfig(join(dir, 'config.yaml')), inputs: undefined });
  });
  expect(saved).toEqual(clean);
});

test('any text gives a config whose keys all have backends, or a plain error without the secrets', () => {
  const syntax = fc.constantFrom(
    ...':-#!&*[]{}|>?"\'\t\n,',
    '<<: ',
    '*x',
    '&x ',
    '~',
    '__proto__',
    '!!binary ',
    '\n  ',
  );
  const edit = fc.tuple(fc.nat(), fc.nat(40), fc.oneof(syntax, fc.string({ unit: 'binary', maxLength: 5 })));
  const mangle = (text, edits) =>
    edits.reduce(
      (rest, [at, cut, put]) => rest.slice(0, at % text.length) + put + rest.slice((at % text.length) + cut),
      text,
    );
  const file = join(FIXTURE, 'config.yaml');
  const outcomes = { read: 0, refused: 0 };
  const property = fc.property(
    fc.array(edit, { maxLength: 2 }),
    fc.array(edit, { maxLength: 1 }),
    (inMain, inBackends) => {
      const drafts = new Map([
        [file, mangle(MAIN, inMain)],
        [join(FIXTURE, 'ntfy.yml'), mangle(BACKENDS, inBackends)],
      ]);
      let config;
      try {
        config = loadConfig(file, { drafts });
      } catch (error) {
        expect(error).toBeInstanceOf(Failure);
        expect(error.message).not.toMatch(/xoxb-fixture|c2FsdHNhbHRzYWx0/);
        return void outcomes.refused++;
      }
      outcomes.read++;
      for (const { backends } of config.keys.values()) {
        expect(backends.length).toBeGreaterThan(0);
        expect([...config.backends.keys()]).toEqual(expect.arrayContaining(backends));
      }
    },
  );
  fc.assert(property, { seed: 3, numRuns: 500 });
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(50);
});
