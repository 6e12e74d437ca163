// Step 1 of reading a section: turn its values into JSON in a canonical format, which ajv can then validate.
import type { ConfigNode } from '../document.ts';
import { ConfigError } from '../errors.ts';
import { MAX_VALUES, TOO_LARGE } from '../yaml/limits.ts';
import { formatOf } from './formats.ts';
import { readNamedFile } from './named-files.ts';
import type { SchemaNode } from './schema-node.ts';
import { causeIn } from './suspicious-values.ts';

/** A value, with its place in the file and in the schema. */
export interface Normalised {
  node: ConfigNode;
  schema: SchemaNode;
  /** The value that ajv validates. Undefined if the option is left out. */
  json: unknown;
  /** The options, if it is a section. */
  options?: Map<string, Normalised>;
  /** The items, if it is a list. */
  items?: Normalised[];
  /** If an alias repeats a list, this is its first use. The list is validated only there. */
  sameAs?: Normalised;
  /** What a list was converted to. */
  converted?: unknown[];
  /** The text was read from the file that `node` names. */
  fromFile?: boolean;
  /** An error has been reported for it. */
  refused?: boolean;
}

/** Longer text is not searched for a cause. */
const MAX_EXPLAINED_LENGTH = 2000;

/** Reports an invalid value, with the likely cause if there is one. */
export function refuse(value: Normalised, message: string): void {
  const { node, schema, json, fromFile } = value;
  const format = formatOf(schema);
  const text = format && typeof json === 'string' && json.length <= MAX_EXPLAINED_LENGTH ? json : '';
  const generalCause = text && causeIn(text, node, schema['x-reader']);
  // A format's explanation may quote a port or a date from the value.
  const cause = generalCause || (text && format?.cause?.(text));
  node.fail(generalCause ? `${message} ${generalCause}` : message, {
    quoted: cause ? `${message} ${cause}` : message,
    namedFile: fromFile ? 'unusable' : undefined,
  });
  value.refused = true;
}

/** An empty value of the node's shape. That is enough for ajv to refuse a value of the wrong shape. */
function shapeOf({ kind, text }: ConfigNode): unknown {
  return { absent: null, text, list: [], section: {} }[kind];
}

function jsonOf(options: Map<string, Normalised>): [string, unknown][] {
  const entries: [string, unknown][] = [];
  options.forEach(({ json }, name) => {
    if (json !== undefined) entries.push([name, json]);
  });
  return entries;
}

export function normaliseText(text: string, node: ConfigNode, schema: SchemaNode): Normalised {
  const json = formatOf(schema)?.normalise?.(text, schema['x-reader']) ?? text.trim();
  const value = { node, schema, json };
  if (text.trim() === '') refuse(value, 'is empty. Give it a value.');
  return value;
}

/** Extra commas are ignored. Text without any item gives one empty item, which is then reported. */
function splitList(text: string, item: SchemaNode): string[] {
  const parts = formatOf(item)?.split?.(text) ?? text.split(/[,\n]/);
  const items = [...new Set(parts.map((part) => part.trim()))].filter(Boolean);
  return items.length > 0 ? items : [''];
}

export class Normaliser {
  private count = 0;
  /** The first use of each list, by the schema of its items. */
  private readonly lists = new Map<SchemaNode, Map<unknown, Normalised>>();

  normalise(node: ConfigNode, schema: SchemaNode): Normalised {
    // Options that are left out also take time to read, so the limit on the file's size is not enough.
    if (++this.count > MAX_VALUES) throw new ConfigError([{ file: node.document.file, message: TOO_LARGE }]);
    if (schema.properties) return this.section(node, schema);
    if (schema.additionalProperties) return this.named(node, schema, schema.additionalProperties);
    if (schema['x-reader'].kind === 'list' && schema.items) return this.sharedList(node, schema, schema.items);
    if (schema.items) return this.list(node, schema, schema.items);
    if (node.misreading) node.fail(node.misreading);
    if (node.kind !== 'text') return { node, schema, json: shapeOf(node) };
    return Object.assign(normaliseText(node.text, node, schema), { refused: !node.valid });
  }

  private sharedList(node: ConfigNode, schema: SchemaNode, item: SchemaNode): Normalised {
    const seen = this.lists.get(item) ?? new Map<unknown, Normalised>();
    this.lists.set(item, seen);
    const sameAs = seen.get(node.value);
    if (sameAs) return { node, schema, json: [], sameAs };
    const list = this.list(node, schema, item);
    seen.set(node.value, list);
    return list;
  }

  private list(node: ConfigNode, schema: SchemaNode, item: SchemaNode): Normalised {
    let items: Normalised[];
    if (node.kind === 'list') items = node.items().map((one) => this.normalise(one, item));
    else if (schema['x-reader'].kind === 'sections') return { node, schema, json: shapeOf(node), items: [] };
    else if (node.kind !== 'text' || node.misreading) items = [this.normalise(node, item)];
    else items = splitList(node.text, item).map((part) => normaliseText(part, node, item));
    return { node, schema, items, json: items.map(({ json }) => json) };
  }

  private named(node: ConfigNode, schema: SchemaNode, item: SchemaNode): Normalised {
    const options = new Map([...node.entries()].map(([name, entry]) => [name, this.normalise(entry, item)]));
    return { node, schema, options, json: isSection(node) ? Object.fromEntries(jsonOf(options)) : shapeOf(node) };
  }

  private section(node: ConfigNode, schema: SchemaNode): Normalised {
    const options = new Map<string, Normalised>();
    for (const name in schema.properties) {
      const option = schema.properties[name] as SchemaNode;
      const file = option['x-reader'].secret ? node.at(`${name}_file`) : undefined;
      const inFile = file !== undefined && file.kind !== 'absent';
      if (inFile && node.at(name).kind !== 'absent')
        node.at(name).fail(`is given together with ${name}_file. Keep only one of them.`);
      options.set(name, inFile ? this.secretFile(file, option) : this.option(node.at(name), option));
    }
    const unknown = [...node.entries().keys()].filter((name) => !options.has(name)).map((name) => [name, null]);
    const json = isSection(node) ? Object.fromEntries([...unknown, ...jsonOf(options)]) : shapeOf(node);
    return { node, schema, options, json };
  }

  private option(node: ConfigNode, schema: SchemaNode): Normalised {
    const { ifEmpty, blankIsUnset } = schema['x-reader'];
    const blank = node.kind === 'text' && node.text === '' && !node.misreading;
    if (node.kind !== 'absent' && !(blank && blankIsUnset)) return this.normalise(node, schema);
    if (ifEmpty && node.written) node.fail(`is empty. ${ifEmpty}`);
    this.count++;
    return { node, schema, json: undefined };
  }

  /** Reads secret `X` from the file that `X_file` names. An error in the path is reported when `X_file` is read. */
  private secretFile(node: ConfigNode, schema: SchemaNode): Normalised {
    const isPath = node.text.trim() !== '' && !node.misreading;
    const text = isPath ? readNamedFile(node) : undefined;
    if (text === undefined) return { node, schema, json: undefined, refused: true };
    const fromFile = (part: string, of: SchemaNode): Normalised => ({
      ...normaliseText(part, node, of),
      fromFile: true,
    });
    const item = schema.items;
    if (!item) return fromFile(text, schema);
    const items = splitList(text, item).map((part) => fromFile(part, item));
    return { node, schema, items, json: items.map(({ json }) => json), fromFile: true };
  }
}

/** An empty or absent node counts as a section in which every option has its default. */
export function isSection({ kind }: ConfigNode): boolean {
  return kind === 'section' || kind === 'absent';
}
