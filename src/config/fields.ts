// The pieces that a schema is made of. Each gives a type, a check with its message, and a JSON Schema for editors.

import { suggest } from '../util/suggest.ts';
import { parseDuration, parseTime } from '../util/time.ts';
import type { ConfigNode } from './source.ts';

export type JsonSchema = Record<string, unknown>;

export interface Field<T> {
  schema: JsonSchema;
  /** Reports a mistake at the spot and returns a blank in its place, so that one reading finds all mistakes. */
  read(spot: ConfigNode): T;
  optional?: boolean;
  /** Kept out of logs and errors. Option `X` may be given as `X_file`. */
  secret?: boolean;
}

export type Value<F> = F extends Field<infer T> ? T : never;

/** What a `parse` function returns for text that it refuses: the rest of a sentence about the option. */
export class Wrong {
  constructor(readonly message: string) {}
}

export interface Scalar<T> extends Field<T> {
  /** Reads text that comes from elsewhere than the spot, such as a secret's file. */
  readText(text: string, spot: ConfigNode): T;
  blank: T;
}

export function scalar<T>(
  schema: JsonSchema,
  blank: T,
  parse: (text: string, spot: ConfigNode) => T | Wrong,
): Scalar<T> {
  const refuse = (spot: ConfigNode, message: string): T => {
    spot.fail(message);
    return blank;
  };
  const readText = (text: string, spot: ConfigNode): T => {
    const value = text.trim() === '' ? new Wrong('is empty. Give it a value.') : parse(text, spot);
    return value instanceof Wrong ? refuse(spot, value.message) : value;
  };
  const read = (spot: ConfigNode): T => {
    if (spot.misreading) return refuse(spot, spot.misreading);
    if (spot.kind === 'absent') return refuse(spot, 'is missing. Add it.');
    if (spot.kind !== 'text')
      return refuse(spot, `must be one value, not a ${spot.kind}. If it is text, put it in quotes.`);
    return readText(spot.text, spot);
  };
  return { schema, blank, read, readText };
}

/** Used as written, even where it looks like a number. */
export const text: Scalar<string> = scalar({ type: ['string', 'number'] }, '', (value) => value);

/** Text of a given form, without surrounding spaces. `expected` follows "must be". */
export function matching(pattern: RegExp, expected: string): Scalar<string> {
  return scalar({ type: ['string', 'number'], pattern: pattern.source }, '', (value) =>
    pattern.test(value.trim()) ? value.trim() : new Wrong(`must be ${expected}.`),
  );
}

export function integer(minimum: number, maximum: number): Scalar<number> {
  return scalar({ type: ['integer', 'string'], minimum, maximum, pattern: '^-?\\d+$' }, minimum, (value) => {
    const number = /^[+-]?\d+(\.0+)?$/.test(value.trim()) ? Number(value) : Number.NaN;
    return number >= minimum && number <= maximum
      ? number
      : new Wrong(`must be a whole number from ${minimum} to ${maximum}.`);
  });
}

export const boolean: Scalar<boolean> = scalar<boolean>({ type: 'boolean' }, false, (value) => {
  if (/^(true|yes|on|1)$/i.test(value.trim())) return true;
  return /^(false|no|off|0)$/i.test(value.trim()) ? false : new Wrong('must be true or false.');
});

/** One of a few words, in any letter case. */
export function oneOf<const T extends string>(...words: [T, ...T[]]): Scalar<T> {
  const find = (value: string): T | undefined => words.find((w) => w.toLowerCase() === value.trim().toLowerCase());
  return scalar({ enum: words }, words[0], (value) => find(value) ?? new Wrong(`must be one of ${words.join(', ')}.`));
}

/** In milliseconds. */
export function duration(least = '1s', most = '36500d'): Scalar<number> {
  const [min = 0, max = 0] = [least, most].map(parseDuration);
  return scalar({ type: 'string', pattern: '^\\d+(\\.\\d+)? ?(ms|[smhd])$' }, min, (value) => {
    const ms = parseDuration(value);
    if (ms === undefined) return new Wrong('must be a number with a unit, such as 90s, 15m, 48h or 30d.');
    return ms >= min && ms <= max ? ms : new Wrong(`must be between ${least} and ${most}.`);
  });
}

/** In milliseconds since 1970. */
export const time: Scalar<number> = scalar(
  { type: 'string', pattern: '^\\d{4}-\\d\\d-\\d\\d' },
  0,
  (value) => parseTime(value.trim()) ?? new Wrong('must be a date such as 2031-01-31, or 2031-01-31T12:00:00Z.'),
);

/** Absolute, with `$CREDENTIALS_DIRECTORY` expanded. Outside systemd that is `credentials/` beside the file. */
export const path: Scalar<string> = scalar({ type: 'string' }, '', (value, spot) => {
  const credentials = process.env.CREDENTIALS_DIRECTORY || 'credentials';
  return spot.resolve(
    value.trim().replace(/^\$(CREDENTIALS_DIRECTORY\b|\{CREDENTIALS_DIRECTORY\})/, () => credentials),
  );
});

function parseUrl(value: string): string | Wrong {
  if (!/^https?:\/\//i.test(value.trim())) return new Wrong('must start with https:// (or http://).');
  const parsed = URL.parse(value.trim());
  if (!parsed) return new Wrong('is not a valid address.');
  if (parsed.username || parsed.password) return new Wrong('must not hold a user name or password.');
  return parsed.href;
}

/** An address that is used whole. */
export const url: Scalar<string> = scalar({ type: 'string', pattern: '^https?://' }, '', parseUrl);

/** An address that paths are added to. It may have a sub-path, and is given without a final slash. */
export const baseUrl: Scalar<string> = scalar(url.schema, '', (value) => {
  const href = parseUrl(value);
  if (href instanceof Wrong) return href;
  return /[?#]/.test(href) ? new Wrong('must not have a ? or # part.') : href.replace(/\/+$/, '');
});

export function optional<T>(field: Field<T>): Field<T | undefined> {
  const read = (spot: ConfigNode): T | undefined =>
    spot.kind === 'absent' || (spot.kind === 'text' && !spot.misreading && spot.text === '' && !field.secret)
      ? undefined
      : field.read(spot);
  return { ...field, optional: true, read };
}

/** `fallback` is written as it would be in the file. */
export function withDefault<T>(field: Scalar<T>, fallback: string | number | boolean): Field<T> {
  const given = optional(field);
  const read = (spot: ConfigNode): T => given.read(spot) ?? field.readText(String(fallback), spot);
  return { ...given, schema: { ...field.schema, default: fallback }, read };
}

/** Adds the line that editors and prompts show. */
export function about<F extends Field<unknown>>(description: string, field: F): F {
  return { ...field, schema: { ...field.schema, description } };
}

/** A list of single values, which may also be written as one value or comma-separated. Repeats are dropped. */
export function list<T>(item: Scalar<T>, fallback?: T[]): Field<T[]> {
  const read = (spot: ConfigNode): T[] => {
    if (spot.kind === 'absent' && fallback) return fallback;
    if (spot.kind === 'list') return [...new Set(spot.items().map(item.read))];
    if (spot.kind !== 'text' || spot.misreading) return [item.read(spot)];
    return [...new Set(spot.text.split(',').map((part) => item.readText(part.trim(), spot)))];
  };
  const schema = { anyOf: [{ type: 'array', items: item.schema }, { type: 'string' }], default: fallback };
  return { schema, read, optional: fallback !== undefined };
}

/** A list of sections. */
export function sections<T>(item: Field<T>): Field<T[]> {
  const read = (spot: ConfigNode): T[] => {
    if (spot.kind !== 'list') spot.fail('must be a list: start each entry with "- ".');
    return spot.items().map(item.read);
  };
  return { schema: { type: 'array', items: item.schema }, read };
}

/** Reports a spot that should hold options and holds something else. */
export function isSection(spot: ConfigNode, example = 'name'): boolean {
  if (spot.kind === 'section' || spot.kind === 'absent') return true;
  const name = spot.path.split('.').at(-1);
  const shape = name ? `\n  ${name}:\n    ${example}: …` : `\n  ${example}: …`;
  spot.fail(`must be a section of options, not ${spot.kind === 'list' ? 'a list' : 'one value'}. Write it as:${shape}`);
  return false;
}

/** Sections under names that the user chooses. */
export function named<T>(names: RegExp, expected: string, item: Field<T>): Field<Map<string, T>> {
  const read = (spot: ConfigNode): Map<string, T> => {
    const entries = isSection(spot) ? [...spot.entries()] : [];
    for (const [name, entry] of entries) if (!names.test(name)) entry.fail(`has an unusable name. Use ${expected}.`);
    return new Map(entries.map(([name, entry]) => [name, item.read(entry)]));
  };
  return { schema: { type: 'object', additionalProperties: item.schema }, read, optional: true };
}

export type Shape = Record<string, Field<unknown>>;
export type Values<S extends Shape> = { [K in keyof S]: Value<S[K]> };

export interface Section<T> extends Field<T> {
  shape: Shape;
}

/** Left alone in any section, for editors and for comments in JSON. */
const REMARK = /^(\$schema$|_|x-|\/\/)/;

/** A section with fixed options. `check` judges them together, once each is right by itself. */
export function object<S extends Shape>(
  shape: S,
  check?: (value: Values<S>, spot: ConfigNode) => void,
): Section<Values<S>> {
  const fields = Object.entries(shape);
  const properties: Record<string, JsonSchema> = {};
  for (const [name, field] of fields) {
    properties[name] = field.schema;
    if (field.secret) properties[`${name}_file`] = { type: 'string', description: `A file that holds ${name}.` };
  }
  const known = Object.keys(properties);
  const required = fields.filter(([, field]) => !field.optional && !field.secret).map(([name]) => name);

  const read = (spot: ConfigNode): Values<S> => {
    const { problems } = spot.source;
    const before = problems.length;
    const wellShaped = isSection(spot, fields.find(([, field]) => !field.optional)?.[0] ?? known[0]);
    for (const [name, entry] of spot.entries()) {
      if (!known.includes(name) && !REMARK.test(name)) entry.fail(`is not an option. ${suggest(name, known)}`);
    }
    const shapeProblems = problems.length;
    const entries = fields.map(([name, field]) => {
      const inFile = field.secret && spot.at(`${name}_file`).kind !== 'absent';
      if (inFile && spot.at(name).kind !== 'absent') spot.at(name).fail(`is given beside ${name}_file. Keep one.`);
      return [name, field.read(spot.at(inFile ? `${name}_file` : name))];
    });
    if (!wellShaped) problems.length = shapeProblems; // Its options are not missing, only misplaced.
    const value = Object.fromEntries(entries) as Values<S>;
    if (problems.length === before) check?.(value, spot);
    return value;
  };
  const schema = { type: 'object', properties, required, patternProperties: { [REMARK.source]: {} } };
  const optional = fields.every(([, field]) => field.optional);
  return { shape, read, optional, schema: { ...schema, additionalProperties: false } };
}
