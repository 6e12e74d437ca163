// Reads the backends file, in the format of dschep/ntfy: each top-level section is a backend.
import { backendSchemas } from '#generated/config-schema.cjs';
import { Failure } from '../util/errors.ts';
import { checkOptions } from './backend-relations.ts';
import type { BackendType } from './backends/index.ts';
import { type ConfigDocument, type ConfigNode, openDocument } from './document.ts';
import { ConfigError, type Diagnostic } from './errors.ts';
import { canQuoteName, looksLikeName } from './quoting.ts';
import { readCertificates, reportUnreadable } from './read/named-files.ts';
import { isSection } from './read/normalise.ts';
import { notASection } from './read/schema-errors.ts';
import { readSection } from './read/section.ts';
import { checkSuccessors } from './successors.ts';

/** A section of the backends file, as plain data. `providerOf` in notify/backends/ sends with it. */
export interface Backend {
  name: string;
  type: BackendType;
  /** The name that people are shown. */
  label: string;
  title?: string;
  /** The PEM text of `ca_file`. */
  ca?: string;
  /** Why it cannot be used: a file that it names could not be read at start. */
  fileError?: string;
  /** The backend that takes its place, and after how many milliseconds of failure. */
  successor?: string;
  successor_after?: number;
  /** It is in use only as another backend's successor. */
  standby?: true;
  /** The options of its type, with secrets read from their files. */
  options: object;
}

/** A list of backend names, and its node in the main config. */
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

/** `node` names a backend that `document`, the backends file, does not have. `quotable` are the names to suggest. */
function reportUnknownBackend(node: ConfigNode, name: string, document: ConfigDocument, quotable: string[]): void {
  const message = `names a backend that is not in ${document.file}.`;
  const what = looksLikeName(name) ? `names "${name}", which is not in ${document.file}.` : message;
  node.fail(message, { quoted: `${what} ${document.suggest(name, quotable)}`, again: true });
}

/** Reads one section, and reports its errors to `document`. Undefined if its type is unknown. */
export function readBackend(document: ConfigDocument, name: string): Backend | undefined {
  const node = document.root.at(name);
  const type = backendTypeOf(document, name) as BackendType;
  const schema = backendSchemas.get(type);
  if (!schema) return void reportUnknownType(node, type);

  const before = document.errors.length;
  const {
    backend: _,
    label = name,
    title,
    ca_file,
    successor,
    successor_after,
    ...options
  } = readSection(node, schema);
  const ca = ca_file && readCertificates(node.at('ca_file'));
  if (document.errors.length === before) checkOptions(type, options, node);
  if (!successor && node.at('successor_after').written) node.at('successor_after').fail('needs a successor.');
  return {
    name,
    type,
    label,
    title: title ?? (document.root.at('title').text.replace(/\n+$/, '') || undefined),
    ca,
    fileError: document.errors.slice(before).find(({ namedFile }) => namedFile === 'unreadable')?.message,
    ...(successor && { successor, successor_after }),
    options,
  };
}

function readListed(document: ConfigDocument, lists: BackendList[], hasOwner: boolean): Map<string, Backend> {
  const backends = new Map<string, Backend>();
  if (!document.readable) return backends;
  if (!isSection(document.root)) {
    document.root.fail(notASection(document.root));
    return backends;
  }
  const known = new Set(backendNames(document));
  const quotable = [...known].filter((name) => canQuoteName(name, document.root.at(name).value));
  const used = new Set<string>();
  const use = (name: string, node: ConfigNode): void => {
    if (known.has(name)) used.add(name);
    else reportUnknownBackend(node, name, document, quotable);
  };
  for (const list of lists) for (const name of list.names.filter(Boolean)) use(name, list.node);
  const listed = new Set(used);
  // The loop also visits the successors that it adds.
  for (const name of used) {
    const backend = readBackend(document, name);
    if (!backend) continue;
    backends.set(name, listed.has(name) ? backend : { ...backend, standby: true });
    if (backend.successor) use(backend.successor, document.root.at(name, 'successor'));
  }
  checkSuccessors(backends, document.root, hasOwner);
  return backends;
}

/** Reads the sections that `lists` name. `namedAt` is the place in the main config that names `file`. */
export function readUsedBackends(
  file: string,
  lists: BackendList[],
  namedAt: ConfigNode,
  hasOwner: boolean,
): UsedBackends {
  const none: UsedBackends = { backends: new Map(), errors: [], warnings: [], secrets: [] };
  if (!lists.some(({ names }) => names.some(Boolean))) return none;
  try {
    const document = openDocument(file, namedAt.document.inputs);
    const backends = readListed(document, lists, hasOwner);
    return { backends, errors: document.errors, warnings: document.warnings, secrets: document.secrets };
  } catch (error) {
    if (error instanceof ConfigError && error.diagnostics[0]?.file === file)
      return { ...none, errors: error.diagnostics };
    if (error instanceof ConfigError || !(error instanceof Failure)) throw error;
    reportUnreadable(namedAt, file, error);
    return none;
  }
}
