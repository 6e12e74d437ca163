import { chmodSync, lstatSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { EditableFile } from '../../../tools/edit/editable-file.ts';
import { tempDir } from '../../support/cli.ts';

function edited(before, path, value, file = join(tempDir(), 'config')) {
  writeFileSync(file, before);
  const editable = new EditableFile(file);
  editable.set(path.split('.'), value);
  editable.save();
  return readFileSync(file);
}

test.each([
  ['a value before its comment', 'a:\n  b:   old   # why\n', 'a.b', 'new', 'a:\n  b:   new   # why\n'],
  ['a quoted value', 'a: "old"\npin: 0123\n', 'a', 'new', 'a: "new"\npin: 0123\n'],
  [
    'a section, at the indentation of the file',
    'k:\n    a:\n        x: 1 # one\n\n# next\nz: !room:x\n',
    'k.b',
    { x: ['no', 'y z'] },
    'k:\n    a:\n        x: 1 # one\n    b:\n        x: ["no", y z]\n\n# next\nz: !room:x\n',
  ],
  ['an empty section', 'k:\n  # none yet\nz: 1\n', 'k.a', 1, 'k:\n  a: 1\n  # none yet\nz: 1\n'],
  ['a section written as {}', 'k: {} # none\n', 'k.a', 1, 'k:\n  a: 1 # none\n'],
  ['a file of comments', '# empty', 'a.b', '#ops', '# empty\na:\n  b: "#ops"\n'],
  ['after a block of text', 'k:\n  a: |\n    one\n\nz: 1', 'k.b', 2, 'k:\n  a: |\n    one\n  b: 2\n\nz: 1'],
  ['before a document end', '---\na: 1\n...\n', 'b', 2, '---\na: 1\nb: 2\n...\n'],
  ['a list of lines', 'l:\n- a # first\n- b\nz: 1\n', 'l', ['a', 'b', 'c'], 'l:\n- a # first\n- b\n- c\nz: 1\n'],
  ['a shorter list of lines', 'l:\n  - a\n  - b\nz: 1\n', 'l', ['b'], 'l:\n  - b\nz: 1\n'],
  ['one line of a list', 'l:\n- a # one\n# two\n- b\n', 'l', ['c', 'b'], 'l:\n- c # one\n# two\n- b\n'],
  ['a list on one line of JSON', '{\n "l": ["a", "b"]\n}', 'l', ['c', 'b'], '{\n "l": ["c", "b"]\n}'],
  ['a section on one line', 'k: {a: 1}\n', 'k.b', 'x,y', 'k: {a: 1, "b": "x,y"}\n'],
  ['over a merged value', 'd: &d {x: 1}\nk:\n  <<: *d\n', 'k.x', 2, 'd: &d {x: 1}\nk:\n  <<: *d\n  x: 2\n'],
  ['JSON with tabs', '{\n\t"a": [1,2]\n}', 'k.b', 1, '{\n\t"a": [1,2],\n\t"k": {\n\t\t"b": 1\n\t}\n}'],
  ['JSON on one line', '{"k":{}}', 'k.b', 1, '{"k": {"b":1}}'],
  ['a removal', 'k:\n  a:\n    x: 1 # a\n  # b\n  b: 2\n', 'k.a', undefined, 'k:\n  # b\n  b: 2\n'],
  ['the first of JSON', '{\n "a": 1,\n "b": 2\n}', 'a', undefined, '{\n "b": 2\n}'],
  ['the last of JSON', '{\n "a": 1,\n "b": 2\n}', 'b', undefined, '{\n "a": 1\n}'],
  ['the only one of JSON', '{"k": {\n "a": 1\n}}', 'k.a', undefined, '{"k": {}}'],
  ['a value in JSON with comments', '// a\n{"a": 1 /* b */}', 'a', 2, '// a\n{"a": 2 /* b */}'],
  ['an entry after a comment', '{\n "a": 1 // a\n}', 'b', 2, '{\n "a": 1, // a\n "b": 2\n}'],
  ['an entry after a trailing comma', '{\n "a": 1, // a\n}', 'b', 2, '{\n "a": 1, // a\n "b": 2,\n}'],
  ['an entry before a comment', '{\n "a": 1, // a\n // b\n "b": 2\n}', 'a', undefined, '{\n // b\n "b": 2\n}'],
  ['the last, below a comment', '{\n "a": 1, // a\n "b": 2 // b\n}', 'b', undefined, '{\n "a": 1 // a\n}'],
  ['JSON of comments alone', '// {}\n{ /* none */}\n', 'a', 1, '// {}\n{ /* none */\n  "a": 1\n}\n'],
])('changes nothing but %s', (_, before, path, value, after) => {
  expect(edited(before, path, value).toString()).toBe(after);
});

test.each([
  ['CRLF after a byte-order mark', (text) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['big-endian UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
])('keeps %s', (_, encode) => {
  expect(edited(encode('a: é\r\n'), 'b', 2)).toEqual(encode('a: é\r\nb: 2\r\n'));
});

test.each([
  ['a: &x {p: 1}\nb: *x\n', 'a.p'],
  ['a: &x {p: 1, q: 1}\nb: *x\n', 'b.p'],
  ['a: text\n', 'a.p'],
  ['- a list\n', 'a'],
])('refuses a change that would reach other values: %j', (before, path) => {
  expect(() => edited(before, path, 2)).toThrow('cannot be changed by itself');
});

test('keeps the mode, and a symbolic link', () => {
  const [real, link] = [join(tempDir(), 'real'), join(tempDir(), 'link')];
  writeFileSync(real, '');
  chmodSync(real, 0o604);
  symlinkSync(real, link);
  edited('a: 1\n', 'a', 2, link);
  expect([lstatSync(link).isSymbolicLink(), statSync(real).mode & 0o777]).toEqual([true, 0o604]);
  expect(readFileSync(real, 'utf8')).toBe('a: 2\n');
});

test("does not overwrite an editor's change", () => {
  const file = join(tempDir(), 'config');
  writeFileSync(file, 'a: 1\n');
  const editable = new EditableFile(file);
  editable.set(['a'], 2);
  writeFileSync(file, 'a: 3\n');
  expect(() => editable.save()).toThrow('changed by another program');
  expect(readFileSync(file, 'utf8')).toBe('a: 3\n');
});

test('any text stays that text, in YAML and JSON', () => {
  const syntax = fc.constantFrom(...'#:!&*[]{},\'"\\%@`|>-? \n\t\r0é', 'null', '~', '---', '<<', '🚨');
  const text = fc.string({ unit: syntax, minLength: 1, maxLength: 8 });
  const file = join(tempDir(), 'config');
  const property = fc.property(text, fc.boolean(), (value, isJson) => {
    const editable = new EditableFile(file, isJson ? '{\n  "k": {\n    "a": "x"\n  }\n}\n' : 'k:\n  a: x # note\n');
    editable.set(['k', 'a'], value);
    editable.set(['k', 'b'], { c: value, d: [value] });
    expect((isJson ? JSON.parse : parse)(editable.source.text)).toEqual({
      k: { a: value, b: { c: value, d: [value] } },
    });
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});
