// Every change to the config goes through `editConfig`, and then `applyEdit` of apply.ts.

import { existsSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { ConfigDocument, openDocument } from '../../src/config/document.ts';
import { ConfigError, type Diagnostic, formatDiagnostic } from '../../src/config/errors.ts';
import { type Config, type LoadOptions, loadConfig } from '../../src/config/load.ts';
import { readMainFile } from '../../src/config/main-file.ts';
import type { Key, MainFile } from '../../src/config/schema.ts';
import { findStateDir } from '../../src/config/state-dir.ts';
import { Failure, messageOf } from '../../src/util/errors.ts';
import { readSmallFile } from '../../src/util/files.ts';
import { suggest } from '../../src/util/suggest.ts';
import { oneLine } from '../../src/util/text.ts';
import { type CommonOptions, formatResult, report } from '../terminal/command.ts';
import { EditableFile } from './editable-file.ts';
import { withLock } from './lock.ts';
import { syncState } from './sync.ts';
import { createFile, makeFolder } from './write.ts';

export interface Edit {
  main: EditableFile;
  /** The backends file, where the edit has opened it. */
  backends?: EditableFile;
  /** The edit takes a section out of the backends file, which is then saved last, so that a crash leaves no dangling name. */
  removesBackend?: boolean;
  /** Options, named as in a Diagnostic, that must be valid afterwards even if they were not before. If set, named files must be readable too. */
  mustBeValid?: string[];
  /** Backends to check although nothing uses them. */
  alsoUse: string[];
  /** Files to create before the config names them. */
  files: Map<string, Buffer>;
  /** These run once the edit is checked and those files exist. If one throws, they are removed again. */
  beforeSave: (() => void)[];
  /** The command also rewrites a file that is not listed here, so the edit counts as a change. */
  changesOtherFile?: boolean;
  /** What the command prints on stdout. */
  result?: EditResult;
  /** The cache of `loadEdited`. */
  loaded?: { options: LoadOptions; result: Config | Diagnostic[] };
}

export interface EditResult {
  /** For `--json`, which adds `changed`. */
  data: object;
  text: string;
  /** It shows a new password or token. It is then printed before saving, so a crash cannot leave one that nobody saw. */
  hasSecret?: boolean;
}

export interface SavedEdit {
  /** The main config. */
  file: string;
  /** False if the files already said what the edit asked for. Nothing was written then, and nothing is reloaded. */
  changed: boolean;
}

/** The main config, with placeholders for invalid values, since a command may be about to correct them. */
export function readMain(file: string): MainFile {
  return readMainFile(openDocument(file));
}

/** The same, with the edit's changes so far. */
export function readEdited({ main }: Edit): MainFile {
  return readMainFile(main.source);
}

/** Returns the errors instead of throwing them. */
function tryLoad(file: string, options: LoadOptions): Config | Diagnostic[] {
  try {
    return loadConfig(file, options);
  } catch (error) {
    if (error instanceof ConfigError) return error.diagnostics;
    throw error;
  }
}

/** Both files as the edit has left them so far, or their errors. Loading a large config is slow, so it is done once. */
export function loadEdited(edit: Edit): Config | Diagnostic[] {
  const { main, backends = main, alsoUse, mustBeValid } = edit;
  const drafts = new Map([main, backends].map(({ file, source }) => [file, source.text]));
  const options = { drafts, alsoUse: [...alsoUse], allowFileErrors: mustBeValid === undefined };
  if (!edit.loaded || !isDeepStrictEqual(edit.loaded.options, options)) {
    edit.loaded = { options, result: tryLoad(main.file, options) };
  }
  return edit.loaded.result;
}

export function editedStateDir(edit: Edit): string {
  const config = loadEdited(edit);
  return Array.isArray(config) ? stateDirOf(edit.main.file, readEdited(edit)) : config.stateDir;
}

export function stateDirOf(file: string, main = readMain(file)): string {
  return findStateDir(file, main.files.state_dir);
}

/** With its id and backends, as a loaded config has it. */
export function keyIn({ keys, notifications }: MainFile, id: string): Key | undefined {
  const key = keys.get(id);
  return key && { ...key, id, backends: key.backends ?? notifications.key_backends };
}

export function noSuchKey(file: string, id: string, { keys }: MainFile): Failure {
  return new Failure(`${file} has no key "${oneLine(id, 64)}". ${suggest(id, [...keys.keys()])}`, {
    code: 'not_found',
  });
}

/** One key. Throws if its section has errors, other than in its password hashes and secret files. */
export function readKey(file: string, id: string, text?: string): Key {
  const document = text === undefined ? openDocument(file) : new ConfigDocument(file, text);
  const main = readMainFile(document);
  const key = keyIn(main, id);
  if (!key) throw noSuchKey(file, id, main);
  const own = document.errors.filter(({ option, namedFile }) => option?.startsWith(`keys.${id}.`) && !namedFile);
  if (own.some(({ option }) => !option?.endsWith('.password_hash'))) throw new ConfigError(own);
  return key;
}

/** Refuses an edit that adds a config error. Returns the errors that were there before and still are. */
function check(edit: Edit): Diagnostic[] {
  const { main, mustBeValid } = edit;
  const after = loadEdited(edit);
  if (!Array.isArray(after)) return [];
  const old = existsSync(main.file) ? tryLoad(main.file, { allowFileErrors: mustBeValid === undefined }) : [];
  const before = new Set(Array.isArray(old) ? old.map(({ message }) => message) : []);
  const isOurs = ({ option = '' }: Diagnostic): boolean =>
    (mustBeValid ?? []).some((name) => option === name || option.startsWith(`${name}[`));
  const added = after.filter((error) => !before.has(error.message) || isOurs(error));
  if (added.length > 0)
    throw new Failure([...added.map(({ message }) => message), 'Nothing was changed.'].join('\n'), {
      code: 'edit_refused',
    });
  return after;
}

function show(output: string): void {
  try {
    writeFileSync(process.stdout.fd, `${output}\n`);
  } catch (error) {
    throw new Failure(`The result cannot be printed (${messageOf(error)}). Nothing was changed.`, {
      code: 'file_error',
    });
  }
}

function commit({ main, backends, removesBackend, files, beforeSave }: Edit, output?: () => string): void {
  const created: string[] = [];
  let shown = false;
  try {
    for (const [path, bytes] of files) {
      makeFolder(dirname(path));
      createFile(path, bytes);
      created.push(path);
    }
    for (const step of beforeSave) step();
    if (output) show(output());
    shown = output !== undefined;
    for (const editable of removesBackend ? [main, backends] : [backends, main]) editable?.save();
  } catch (error) {
    if (main.isUntouched()) for (const path of created) rmSync(path);
    else if (removesBackend) console.error(`${main.file} has changed, and ${backends?.file} has not. Run this again.`);
    if (shown) console.error('Saving failed, so what is printed above may not be in effect. Keep the old password.');
    throw error;
  }
}

function hasChanges({ main, backends, files, changesOtherFile = false }: Edit): boolean {
  return main.changed || backends?.changed || files.size > 0 || changesOtherFile;
}

function saveAndReport(edit: Edit, options: CommonOptions): void {
  const { result } = edit;
  const data = { ...result?.data, changed: true };
  commit(edit, result?.hasSecret ? () => formatResult(options, data, result.text) : undefined);
  if (result && !result.hasSecret) report(options, data, result.text);
}

/**
 * Locks the config, runs `change` on it, validates and saves the outcome, and prints the edit's result.
 * `blank` is the text that a new config starts from.
 */
export async function editConfig<T>(
  file: string,
  options: CommonOptions,
  change: (edit: Edit) => T,
  blank?: string,
): Promise<SavedEdit & { value: T }> {
  // Report a missing config as such, and not as a folder that cannot be locked.
  if (blank === undefined) readSmallFile(file);
  else makeFolder(dirname(file));
  const folder = dirname(existsSync(file) ? realpathSync(file) : file);
  return withLock(folder, async () => {
    const edit: Edit = { main: new EditableFile(file, blank), alsoUse: [], files: new Map(), beforeSave: [] };
    const value = change(edit);
    const oldErrors = check(edit);
    const changed = hasChanges(edit);
    if (changed) {
      // The stored locks must record the old logins first, or a later start could not tell that they were replaced.
      await syncState(file, editedStateDir(edit));
      saveAndReport(edit, options);
    } else report(options, { ...edit.result?.data, changed }, 'Nothing to change: it is already set up that way.');
    if (oldErrors.length > 0) {
      const heading = `${changed ? 'Saved, but the' : 'The'} config has other errors:`;
      console.error([heading, ...oldErrors.map(formatDiagnostic)].join('\n'));
    }
    return { file, changed, value };
  });
}
