import { resolve } from 'node:path';
import { backendUses } from './backend-uses.ts';
import { type Backend, readUsedBackends } from './backends-file.ts';
import { openDocument } from './document.ts';
import { ConfigError, type Diagnostic } from './errors.ts';
import { type FileHashes, InputFiles } from './inputs.ts';
import { readMainFile } from './main-file.ts';
import { checkRelations } from './relations.ts';
import type { Key, MainFile } from './schema.ts';
import { findStateDir } from './state-dir.ts';

/** The main config and the backends file, validated. Paths are absolute, and durations are milliseconds. */
export interface Config extends Omit<MainFile, 'keys'> {
  file: string;
  stateDir: string;
  keys: Map<string, Key>;
  /** Only the backends that are in use. */
  backends: Map<string, Backend>;
  /** Every secret in either file, to be kept out of logs and errors. */
  secrets: string[];
  /** Every file that went into it: both config files, and the secret and CA files. */
  inputs: FileHashes;
  /** What is valid but probably not intended, each as `file:line: text`. */
  warnings: string[];
  /** With `allowFileErrors`: what is wrong with a file that the main config names, by the path of its `X_file` option. */
  fileErrors: Map<string, string>;
  /** Only after `withSuccessors`: each replaced backend with the one in its place, and the config without them. */
  handovers?: Map<string, string>;
  asWritten?: Config;
}

export interface LoadOptions {
  /** Unsaved text to use instead of a file's content, by absolute path. It lets an edit be checked before saving. */
  drafts?: ReadonlyMap<string, string>;
  /** Backends to read although nothing uses them. */
  alsoUse?: string[];
  /**
   * Loads the config even if a secret or CA file cannot be read. A backend that needs the file gets a `fileError`.
   * An option of the main config gets the value '' and is listed in `fileErrors`, also if the file's content is invalid.
   */
  allowFileErrors?: boolean;
  /** The main config's secret files need not be there yet, as before a restore. */
  beforeFiles?: boolean;
}

function byLine(errors: Diagnostic[]): Diagnostic[] {
  return errors.toSorted((a, b) => (a.line ?? Infinity) - (b.line ?? Infinity));
}

/** Throws a ConfigError that lists every error in the main config and in the backends that it uses. */
export function loadConfig(
  path: string,
  { drafts, alsoUse = [], allowFileErrors, beforeFiles }: LoadOptions = {},
): Config {
  const file = resolve(path);
  const inputs = new InputFiles(drafts);
  const document = openDocument(file, inputs);
  const { root } = document;
  if (document.readable && root.kind === 'absent') root.fail('is empty. Write one with: emergency-access init');
  const main = readMainFile(document);
  const keys = [...main.keys].map(
    ([id, key]): Key => ({ ...key, id, backends: key.backends ?? main.notifications.key_backends }),
  );
  checkRelations(main, keys, root);
  // Keys that share the default list have the same path, and the list is checked once.
  const uses = new Map(backendUses(main).flatMap(({ path, names, idle }) => (idle ? [] : [[path, names]])));
  const lists = [...uses].map(([path, names]) => ({ names, node: root.at(...path) }));
  lists.push({ names: alsoUse, node: root });
  const used = readUsedBackends(
    main.notifications.config_path,
    lists,
    root.at('notifications', 'config_path'),
    main.owner !== undefined,
  );

  const isFileError = ({ namedFile }: Diagnostic): boolean =>
    Boolean(allowFileErrors ? namedFile : beforeFiles && namedFile === 'unreadable');
  const inMain = document.errors.filter((error) => !isFileError(error));
  const inBackends = used.errors.filter(({ namedFile }) => !(allowFileErrors && namedFile === 'unreadable'));
  if (inMain.length + inBackends.length > 0) throw new ConfigError([...byLine(inMain), ...byLine(inBackends)]);

  return {
    ...main,
    file,
    stateDir: findStateDir(file, main.files.state_dir),
    keys: new Map(keys.map((key) => [key.id, key])),
    backends: used.backends,
    secrets: [...document.secrets, ...used.secrets],
    inputs: inputs.hashes,
    warnings: [...document.warnings, ...used.warnings],
    fileErrors: new Map(document.errors.filter(isFileError).map(({ option = '', message }) => [option, message])),
  };
}
