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
  /** The error for an invalid value. It continues a sentence that starts with the option's name. */
  ifWrong?: string;
  /** The advice for a required option that is missing. */
  ifMissing?: string;
  /** The advice for an option that is left empty. Setting this makes an empty value an error. */
  ifEmpty?: string;
  /** May be left out. */
  optional?: boolean;
  /** `""` is the same as leaving it out. */
  blankIsUnset?: boolean;
  /** Kept out of logs and errors, and may be given as `X_file`. */
  secret?: boolean;
  /** The option is the `X_file` of a secret `X`. */
  namesSecret?: boolean;
  /** An address may hold a user name and password. */
  takesLogin?: boolean;
  /** For a URL that may not: the names of the options that take the login instead. */
  loginOptions?: string;
  /** The minimum and maximum of a duration. */
  range?: [string, string];
  /** Words, in lower case, and the value that each one means. */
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

/** A section's schema, and the validator that ajv compiled from it. `T` is the type of the converted section. */
export interface CompiledSchema<T> {
  schema: SchemaNode;
  validate: ValidateFunction<T>;
}
