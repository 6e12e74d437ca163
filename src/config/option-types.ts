// The building blocks of schema.ts and backends/. Each is a JSON Schema for what people may write, and has the
// TypeScript type of what the program gets. Only the build runs these files; all other code imports only their types.
import { type Static, type TObject, type TOptional, type TSchema, type TUnsafe, Type } from '@sinclair/typebox';
import { NAME } from './constants.ts';
import type { ReaderHints } from './read/schema-node.ts';

export type { Static };

/** An editor's YAML parser reads some unquoted text as a number or a boolean, so the schema allows those too. */
const ANY_TEXT = ['string', 'number', 'boolean'];

/** Names that are ignored in every section. They are for editors, anchors, and comments in JSON. */
const IGNORED_NAME = /^(\$schema$|_|x-|\/\/)/;

export function option<T = string>(keywords: object, hints: ReaderHints): TUnsafe<NoInfer<T>> {
  return Type.Unsafe<T>({ ...keywords, 'x-reader': hints });
}

function withReading<S extends TSchema>(schema: S, more: Partial<ReaderHints>): S {
  return { ...schema, 'x-reader': { ...schema['x-reader'], ...more } };
}

/** Also allows an empty value, as in `message:` with nothing after it. */
function orNull<S extends TSchema>(schema: S): S {
  return { ...schema, type: [...new Set([schema.type, 'null'].flat())] };
}

/** A pattern for these words in any letter case. JSON Schema has no flag for that. */
function anyCase(words: string[]): string {
  return words.join('|').replace(/[a-z]/gi, (letter) => `[${letter.toUpperCase()}${letter.toLowerCase()}]`);
}

/** Used as written, even where it looks like a number, but without line ends before and after it. */
export const text = option({ type: ANY_TEXT }, { kind: 'text' });

/** Text for people, of any number of lines. */
export const prose = option({ type: ANY_TEXT }, { kind: 'prose' });

/** A host's name or address. `expected` follows "must be". */
export function host(expected: string): TUnsafe<string> {
  return matching(/^([\p{L}\p{M}\p{N}_.-]+|\[?[\da-fA-F.]*:[\da-fA-F:.]+(%[\w.:-]+)?\]?)$/u, expected, 'host');
}

/** Text of a given form, without surrounding spaces. `expected` follows "must be". */
export function matching<T = string>(
  form: RegExp,
  expected: string,
  kind: ReaderHints['kind'] = 'word',
): TUnsafe<NoInfer<T>> {
  return option<T>({ type: ANY_TEXT, pattern: form.source }, { kind, ifWrong: `must be ${expected}.` });
}

/** `words` gives names to some of the numbers. */
export function integer(minimum: number, maximum: number, words?: Record<string, number>): TUnsafe<number> {
  const names = Object.keys(words ?? {});
  const pattern = `^([+-]?\\d+(\\.0+)?${words ? `|${anyCase(names)}` : ''})$`;
  const ifWrong = words
    ? `must be a number from ${minimum} to ${maximum}, or one of ${names.join(', ')}.`
    : `must be a whole number from ${minimum} to ${maximum}.`;
  return option<number>(
    { type: ['integer', 'string'], minimum, maximum, pattern },
    { kind: 'integer', words, ifWrong },
  );
}

export const boolean = option<boolean>(
  {
    type: ['boolean', 'string', 'integer'],
    pattern: `^(${anyCase(['true', 'false', 'yes', 'no', 'on', 'off'])}|0|1)$`,
    minimum: 0,
    maximum: 1,
  },
  { kind: 'boolean', ifWrong: 'must be true or false.' },
);

/** One of a few words, in any letter case. */
export function oneOf<const T extends string>(...choices: T[]): TUnsafe<T> {
  const words = Object.fromEntries(choices.map((word) => [word.toLowerCase(), word]));
  return option<T>(
    { type: 'string', pattern: `^(${anyCase(choices)})$`, examples: choices },
    { kind: 'word', words, ifWrong: `must be one of ${choices.join(', ')}.` },
  );
}

/** In milliseconds. */
export function duration(least = '1s', most = '36500d'): TUnsafe<number> {
  return option<number>(
    { type: 'string', pattern: /^(PT?)?[\d.,]+\s*[A-Za-z]/.source },
    { kind: 'duration', range: [least, most], ifWrong: 'must be a number with a unit, such as 90s, 15m, 48h or 30d.' },
  );
}

/** In milliseconds since 1970. */
export const time = option<number>(
  { type: 'string', pattern: /\d{4}/.source },
  { kind: 'time', ifWrong: 'must be a date such as 2031-01-31, or 2031-01-31T12:00:00Z.' },
);

/** A file path. The program gets it as an absolute path. */
export const path = option({ type: ANY_TEXT }, { kind: 'path' });

/** A URL that is used as it is. */
export const url = option(
  { type: 'string', pattern: `^(${anyCase(['http', 'https'])})://` },
  { kind: 'url', ifWrong: 'must start with https:// (or http://).' },
);

/** A URL to which paths are appended. It may have a sub-path. The program gets it without a final slash. */
export const baseUrl = withReading(url, { kind: 'baseUrl' });

/** These two may hold `user:password@`, which stays in the address and is kept out of logs and errors. */
export const urlWithLogin = withReading(url, { takesLogin: true });
export const baseUrlWithLogin = withReading(baseUrl, { takesLogin: true });

/** Kept out of logs and errors. Option `X` may be given as `X_file`. */
export function secret(schema = text): TUnsafe<string> {
  return withReading(schema, { secret: true });
}

function omissible<S extends TSchema>(schema: S): S {
  return withReading(orNull(schema), { optional: true, blankIsUnset: !schema['x-reader'].secret });
}

export function optional<S extends TSchema>(schema: S): TOptional<S> {
  return Type.Optional(omissible(schema)) as TOptional<S>;
}

/** `fallback` is written as it would be in the file. */
export function withDefault<S extends TSchema>(schema: S, fallback: string | number | boolean): S {
  return { ...omissible(schema), default: fallback };
}

/** An optional option that restricts access. Leaving it empty is an error, so that a typo cannot remove the limit. */
export function guard<S extends TSchema>(schema: S, ifEmpty: string): TOptional<S> {
  return Type.Optional(withReading(schema, { optional: true, ifEmpty })) as TOptional<S>;
}

/** Adds the line that editors and prompts show, and optionally the advice for when the option is missing. */
export function about<S extends TSchema>(description: string, schema: S, ifMissing?: string): S {
  return withReading({ ...schema, description }, { ifMissing });
}

/** A list of single values, which may also be written as one value or comma-separated. Repeats and padding are dropped. */
export function list<S extends TSchema>(items: S, fallback?: string[]): TUnsafe<Static<S>[]> {
  const trimmed = items['x-reader'].kind === 'text' ? withReading(items, { kind: 'word' }) : items;
  const schema = option<Static<S>[]>({ type: ['array', ...ANY_TEXT], items: trimmed }, { kind: 'list' });
  return fallback ? withReading({ ...orNull(schema), default: fallback }, { optional: true }) : schema;
}

/** A list whose items are secrets. Option `X` may be given as `X_file`, with one item on each line. */
export function secretList(items: TUnsafe<string>): TUnsafe<string[]> {
  return withReading(list(secret(items)), { secret: true });
}

/** A list of sections. */
export function sections<S extends TSchema>(items: S): TUnsafe<Static<S>[]> {
  return option<Static<S>[]>(
    { type: 'array', items },
    { kind: 'sections', ifWrong: 'must be a list: start each entry with "- ".' },
  );
}

/** Sections under names that the user chooses. */
export function named<S extends TSchema>(each: S): TUnsafe<Map<string, Static<S>>> {
  const keywords = { type: ['object', 'null'], propertyNames: { pattern: NAME.source }, additionalProperties: each };
  return option<Map<string, Static<S>>>(keywords, { kind: 'named', optional: true });
}

/** The options that name a section's server. */
const SERVER = ['url', 'host', 'api_url'];

/** Lists the options that hold a section's login, as in "user and password, or token". */
function loginOptions(names: string[]): string | undefined {
  const withPassword = names.includes('password') ? names.filter((name) => /^(user|password$)/.test(name)) : [];
  const tokens = names.filter((name) => /(token|_key)$/.test(name));
  const ways = [withPassword, tokens].filter((way) => way.length > 0);
  return ways.map((way) => way.join(' and ')).join(', or ') || undefined;
}

/** A section with fixed options. */
export function section<P extends Record<string, TSchema>>(options: P): TObject<P> {
  const properties: Record<string, TSchema> = {};
  const required: string[] = [];
  const requiredSecrets: object[] = [];
  const login = { loginOptions: loginOptions(Object.keys(options)) };
  for (const [name, schema] of Object.entries(options)) {
    const { secret, optional, ifEmpty }: ReaderHints = schema['x-reader'];
    properties[name] = SERVER.includes(name) ? withReading(schema, login) : schema;
    if (secret) {
      const file = about(`A file that holds ${name}.`, ifEmpty ? path : orNull(path));
      properties[`${name}_file`] = withReading(file, { optional: true, namesSecret: true, ifEmpty });
    }
    if (optional) continue;
    if (secret) requiredSecrets.push({ if: { required: [`${name}_file`] }, else: { required: [name] } });
    else required.push(name);
  }
  const allOptional = required.length + requiredSecrets.length === 0;
  const schema = {
    ...Type.Object(options, { patternProperties: { [IGNORED_NAME.source]: {} }, additionalProperties: false }),
    properties,
    required,
    allOf: requiredSecrets.length > 0 ? requiredSecrets : undefined,
    'x-reader': { kind: 'section', optional: allOptional },
  } as TSchema as TObject<P>;
  return allOptional ? orNull(schema) : schema;
}
