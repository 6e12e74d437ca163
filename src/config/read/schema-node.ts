// The JSON Schema, as the reader sees it.
import type { ValidateFunction } from 'ajv';

/** Each is a row of the table in formats.ts. */
export type ValueKind =
  | 'text'
  | 'prose'
  | 'word'
  | 'integer'
  | 'version'
  | 'boolean'
  | 'duration'
  | 'time'
  | 'timezone'
  | 'path'
  | 'url'
  | 'baseUrl'
  | 'route'
  | 'host'
  | 'network'
  | 'mailbox'
  | 'passwordHash'
  | 'base32';

/** What the reader needs beyond JSON Schema's own keywords. It has no say in what ajv accepts. */
export interface ReaderHints {
  kind: ValueKind | 'list' | 'sections' | 'section' | 'named';
  /** What to say of a wrong value: the rest of a sentence that starts with the option's name. */
  ifWrong?: string;
  /** The remedy where it is left out. */
  ifMissing?: string;
  /** The remedy where it is left empty, for an option with which that is a mistake. */
  ifEmpty?: string;
  /** May be left out. */
  optional?: boolean;
  /** `""` is the same as leaving it out. */
  blankIsUnset?: boolean;
  /** Kept out of logs and errors, and may be given as `X_file`. */
  secret?: boolean;
  /** This is such an `X_file`. */
  namesSecret?: boolean;
  /** An address may hold a user name and password. */
  takesLogin?: boolean;
  /** For one that may not: the options beside it that do, in words. */
  loginOptions?: string;
  /** The least and the most of a duration. */
  range?: [string, string];
  /** Words, in lower case, and the value that each stands for. */
  words?: Record<string, string | number>;
}

export interface SchemaNode {
  'x-reader': ReaderHints;
  description?: string;
  default?: string | number | boolean | string[];
  minimum?: number;
  properties?: Record<string, SchemaNode>;
  additionalProperties?: SchemaNode | false;
  items?: SchemaNode;
}

/** A section's schema, and the validator that ajv made of it. `T` is what reading it gives. */
export interface CompiledSchema<T> {
  schema: SchemaNode;
  validate: ValidateFunction<T>;
}
