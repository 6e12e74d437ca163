// Reads the backends file, in the format of dschep/ntfy: each top-level section is a backend.
import { backendSchemas } from '#generated/config-schema.cjs';
import { Failure, messageOf } from '../util/errors.ts';
import { oneLine } from '../util/text.ts';
import { checkOptions } from './backend-relations.ts';
import type { BackendType } from './backends/index.ts';
import { type ConfigDocument, type ConfigNode, openDocument } from './document.ts';
import { ConfigError, type Diagnostic } from './errors.ts';
import { readCertificates } from './read/named-files.ts';
import { isSection } from './read/normalise.ts';
import { notASection } from './read/schema-errors.ts';
import { readSection } from './read/section.ts';

/** A section of the backends file, as plain data. `providerOf` in notify/backends/ sends with it. */
export interface Backend {
  name: string;
  type: BackendType;
  /** What people are shown. */
  label: string;
  title?: string;
  /** The PEM text of `ca_file`. */
  ca?: string;
  /** Why it cannot be used: a file that it names could not be read at start. */
  fileError?: string;
  /** Those of its type, with secrets read from their files. */
  options: object;
}

/** Names of backends, and the place in the main config that has them. */
export interface BackendList {
  names: string[];
  node: ConfigNode;
}

interface UsedBackends {
  backends: Map<string, Backend>;
  errors: Diagnostic[];
  warnings: string[];
  secrets: Iterable<string>;
}

/** The names of the file's backends, used or not. */
export function backendNames(document: ConfigDocument): string[] {
  return [...document.root.entries().keys()].filter((name) => name !== 'backends' && name !== 'title');
}

export function backendTypeOf(document: ConfigDocument, name: string): string {
  return (document.root.at(name, 'backend').text || name).trim().toLowerCase();
}

function reportUnknownType(node: ConfigNode, type: string): void {
  const hint = node.document.suggest(type, [...backendSchemas.keys()]);
  if (node.at('backend').written) node.at('backend').fail(`is not a known type. ${hint}`);
  else if (isSection(node)) node.fail(`has no type. Add a line such as "backend: ntfy". ${hint}`);
  else node.fail(notASection(node, 'backend'));
}

/** Reads one section, and reports its mistakes to `document`. Undefined if its type is unknown. */
export function readBackend(document: ConfigDocument, name: string): Backend | undefined {
  const node = document.root.at(name);
  const type = backendTypeOf(document, name) as BackendType;
  const schema = backendSchemas.get(type);
  if (!schema) return void reportUnknownType(node, type);

  const before = document.errors.length;
  const { backend: _, label = name, title, ca_file, ...options } = readSection(node, schema);
  const ca = ca_file && readCertificates(node.at('ca_file'));
  if (document.errors.length === before) checkOptions(type, options, node);
  return {
    name,
    type,
    label,
    title: title ?? (document.root.at('title').text.replace(/\n+$/, '') || undefined),
    ca,
    fileError: document.errors.slice(before).find(({ namedFile }) => namedFile === 'unreadable')?.message,
    options,
  };
}

function readListed(document: ConfigDocument, lists: BackendList[]): Map<string, Backend> {
  const backends = new Map<string, Backend>();
  if (!document.readable) return backends;
  if (!isSection(document.root)) {
    document.root.fail(notASection(document.root));
    return backends;
  }
  const names = backendNames(document);
  const known = new Set(names);
  const used = new Set<string>();
  for (const list of lists) {
    for (const name of list.names.filter(Boolean)) {
      if (known.has(name)) used.add(name);
      else {
        const hint = document.suggest(name, names);
        list.node.fail(`names "${oneLine(name, 64)}", which is not in ${document.file}. ${hint}`, { again: true });
      }
    }
  }
  for (const name of used) {
    const backend = readBackend(document, name);
    if (backend) backends.set(name, backend);
  }
  return backends;
}

/** Reads the sections that `lists` name. `namedAt` is the place in the main config that names `file`. */
export function readUsedBackends(file: string, lists: BackendList[], namedAt: ConfigNode): UsedBackends {
  const none: UsedBackends = { backends: new Map(), errors: [], warnings: [], secrets: [] };
  if (!lists.some(({ names }) => names.some(Boolean))) return none;
  try {
    const document = openDocument(file, namedAt.document.inputs);
    const backends = readListed(document, lists);
    return { backends, errors: document.errors, warnings: document.warnings, secrets: document.secrets };
  } catch (error) {
    if (error instanceof ConfigError && error.errors[0]?.file === file) return { ...none, errors: error.errors };
    if (error instanceof ConfigError || !(error instanceof Failure)) throw error;
    namedAt.fail(`cannot be used: ${messageOf(error)}.`);
    return none;
  }
}
