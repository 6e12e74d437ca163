import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import english from '../../src/languages/catalogues/en.ts';
import { findLanguages } from '../../src/languages/find.ts';
import { readerFor } from '../../src/languages/load.ts';
import { DAY, HOUR } from '../../src/util/time.ts';
import { ROOT } from '../support/cli.ts';

const formsOf = (entry) => (typeof entry === 'string' ? [entry] : Object.values(entry));
const textOf = (entry) => formsOf(entry).at(-1);
/** The placeholders, bold tags and literal strings that a translation must keep. It may word around the owner. */
const fixedParts = (text) => (text.match(/\{(?!owner|Owner)\w+\}|<\/?\w+>|EAS1|AGE-SECRET-KEY-|TEST/g) ?? []).sort();

test.each(findLanguages())('every entry in %s has the placeholders and markup of the English one', async (code) => {
  const { default: catalogue } = await import(`../../src/languages/catalogues/${code}.ts`);
  expect(Object.keys(catalogue).sort()).toEqual(Object.keys(english).sort());
  expect(catalogue.locale.split('-')[0]).toBe(code);
  for (const [id, entry] of Object.entries(catalogue)) {
    expect(fixedParts(textOf(entry)), id).toEqual(fixedParts(textOf(english[id])));
    expect(/\{owner/i.test(textOf(entry)), id).toBe(/\{owner/i.test(textOf(english[id])));
    for (const form of formsOf(entry)) {
      expect(form.replace(/\{(\w+|[oO]wner\|[^{}]+)\}/g, ''), id).not.toMatch(/[{}|]/);
      if (/^(message|alert|successor|blocked)\./.test(id)) expect(form, id).not.toContain('emergency-access');
    }
  }
});

test("a key's language comes before the config's, and that before the browser's", () => {
  const languages = [
    readerFor({ language: 'de' }, { language: 'es' }, 'fr'),
    readerFor({ language: 'de' }, {}, 'fr'),
    readerFor({}, {}, 'fr'),
    readerFor({}),
  ];
  expect(languages.map((reader) => reader.text('button.ask'))).toEqual([
    'Solicitar la clave',
    'Schlüssel anfordern',
    'Demander la clé',
    'Ask for the key',
  ]);
});

test('dates, durations, lists and plurals follow the language and the time zone', () => {
  const newYear = Date.parse('2030-12-31T23:30:00Z');
  const german = readerFor({ language: 'de', timezone: 'UTC' }, { timezone: 'Europe/Berlin' });
  expect(german.dateAndTime(newYear)).toBe('Mittwoch, 1. Januar 2031 um 00:30 MEZ');
  expect(german.duration(6 * DAY + HOUR)).toBe('6 Tage und 1 Stunde');
  expect(german.fromNow(3 * DAY)).toBe('in 3 Tagen');
  const spanish = readerFor({ language: 'es', timezone: 'America/Bogota' });
  expect([spanish.date(newYear), spanish.list(['Ana', 'Inés'])]).toEqual(['31 de diciembre de 2030', 'Ana e Inés']);
  expect([1, 2].map((count) => spanish.text('step.getShares', { count }))).toEqual([
    expect.stringContaining('un fragmento más'),
    expect.stringContaining('otros 2 fragmentos'),
  ]);
});

test('the word for the owner is declined, and a name is not', () => {
  const title = (owner_name) => readerFor({ language: 'de', owner_name }).text('successor.warning.title');
  expect([title(), title('Marta')]).toEqual(['Bitte sehen Sie nach dem Eigentümer', 'Bitte sehen Sie nach Marta']);
});

test('a name or a value is never read as markup or as a placeholder', () => {
  const reader = readerFor({ owner_name: '<b>{key}</b> $&' });
  expect(reader.html('open.introduction', { key: '{owner}<i>' }).markup).toBe(
    'This page alerts &#60;b&#62;{key}&#60;/b&#62; $&#38;, and then gives you the emergency key <b>{owner}&#60;i&#62;</b>.',
  );
  expect(reader.text('locked.name', { key: '<b>' })).toBe('Emergency key: <b>');
});

test('the program holds no translation, so the daemon reads one only when it is used', () => {
  const generated = join(ROOT, 'dist/generated');
  const programs = readdirSync(generated).filter((name) => name.endsWith('.cjs'));
  const code = programs.map((name) => readFileSync(join(generated, name), 'utf8')).join('');
  expect(code).toContain('Ask for the key');
  for (const words of ['Solicitar la clave', 'Notfallzugang', 'Essayer maintenant']) expect(code).not.toContain(words);
});
