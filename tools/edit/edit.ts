// Every change to the config goes through `editConfig`, and then `applyEdit` of apply.ts.

import { existsSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { ConfigDocument, openDocument } from '../../src/config/document.ts';
import { ConfigError, type Diagnostic, formatDiagnostic } from '../../src/config/errors.ts';
import { type LoadOptions, loadConfig } from '../../src/config/load.ts';
import { readMainFile } from '../../src/config/main-file.ts';
import { defaultStateDir } from '../../src/config/paths.ts';
import type { Key, MainFile } from '../../src/config/schema.ts';
import { Failure, messageOf } from '../../src/util/errors.ts';
import { readSmallFile } from '../../src/util/files.ts';
import { suggest } from '../../src/util/suggest.ts';
import { oneLine } from '../../src/util/text.ts';
import { Draft } from './draft.ts';
import { withLock } from './lock.ts';
import { syncState } from './sync.ts';
import { createFile, makeFolder } from './write.ts';

export interface Edit {
  main: Draft;
  /** The backends file, where the edit has opened it. */
  backends?: Draft;
  /** The edit takes a section out of the backends file, so that file is saved last: no crash leaves a name unknown. */
  dropsBackend?: boolean;
  /** Options, named as in a Diagnostic, that must be right afterwards even if they were wrong before. So must new files. */
  mustBeRight?: string[];
  /** Backends to check although nothing uses them. */
  alsoUse: string[];
  /** Files to create before the config names them. */
  files: Map<string, Buffer>;
  /** These run once the edit is checked and those files exist. If one throws, they are removed again. */
  beforeSave: (() => void)[];
  /** For stdout. It is printed before the config is saved, so that no crash leaves a password that nobody saw. */
  output?: string;
}

/** The main config, with blanks for its mistakes: a command may be about to mend one. */
export function readMain(file: string): MainFile {
  return readMainFile(openDocument(file));
}

/** The same, as the edit has left it so far. */
export function readEdited({ main }: Edit): MainFile {
  return readMainFile(main.source);
}

export function stateDirOf(file: string, main = readMain(file)): string {
  return main.files.state_dir || defaultStateDir(file);
}

/** With its id and backends, as a loaded config has it. */
export function keyIn({ keys, notifications }: MainFile, id: string): Key | undefined {
  const key = keys.get(id);
  return key && { ...key, id, backends: key.backends ?? notifications.key_backends };
}

export function noSuchKey(file: string, id: string, { keys }: MainFile): Failure {
  return new Failure(`${file} has no key "${oneLine(id, 64)}". ${suggest(id, [...keys.keys()])}`);
}

/** One key. Its section must be right, but for its password hashes and secret files. */
export function readKey(file: string, id: string, text?: string): Key {
  const document = text === undefined ? openDocument(file) : new ConfigDocument(file, text);
  const main = readMainFile(document);
  const key = keyIn(main, id);
  if (!key) throw noSuchKey(file, id, main);
  const own = document.errors.filter(({ option, namedFile }) => option?.startsWith(`keys.${id}.`) && !namedFile);
  if (own.some(({ option }) => !option?.endsWith('.password_hash'))) throw new ConfigError(own);
  return key;
}

function errorsIn(file: string, options: LoadOptions): Diagnostic[] {
  try {
    loadConfig(file, options);
    return [];
  } catch (error) {
    if (error instanceof ConfigError) return error.errors;
    throw error;
  }
}

/** Refuses an edit that adds a mistake. Returns those that were there before and still are. */
function check({ main, backends, alsoUse, mustBeRight }: Edit): Diagnostic[] {
  const drafts = new Map([main, backends ?? main].map(({ file, source }) => [file, source.text]));
  const allowFileErrors = mustBeRight === undefined;
  const after = errorsIn(main.file, { drafts, alsoUse, allowFileErrors });
  if (after.length === 0) return [];
  const old = existsSync(main.file) ? errorsIn(main.file, { allowFileErrors }) : [];
  const before = new Set(old.map(({ message }) => message));
  const isOurs = ({ option = '' }: Diagnostic): boolean =>
    (mustBeRight ?? []).some((name) => option === name || option.startsWith(`${name}[`));
  const added = after.filter((mistake) => !before.has(mistake.message) || isOurs(mistake));
  if (added.length > 0) throw new Failure([...added.map(({ message }) => message), 'Nothing was changed.'].join('\n'));
  return after;
}

function show(output: string): void {
  try {
    writeFileSync(process.stdout.fd, `${output}\n`);
  } catch (error) {
    throw new Failure(`The result cannot be printed (${messageOf(error)}). Nothing was changed.`);
  }
}

function commit({ main, backends, dropsBackend, files, beforeSave, output }: Edit): void {
  const created: string[] = [];
  let shown = false;
  try {
    for (const [path, bytes] of files) {
      makeFolder(dirname(path));
      createFile(path, bytes);
      created.push(path);
    }
    for (const step of beforeSave) step();
    if (output) show(output);
    shown = output !== undefined;
    for (const draft of dropsBackend ? [main, backends] : [backends, main]) draft?.save();
  } catch (error) {
    if (main.isUntouched()) for (const path of created) rmSync(path);
    else if (dropsBackend) console.error(`${main.file} has changed, and ${backends?.file} has not. Run this again.`);
    if (shown) console.error('Saving failed, so what is printed above may not be in effect. Keep the old password.');
    throw error;
  }
}

/** Runs `change` on the config as it is under the lock, checks the result, and saves it. `blank` begins a new one. */
export async function editConfig<T>(file: string, change: (edit: Edit) => T, blank?: string): Promise<T> {
  // A missing config is named as such, and not as a folder that cannot be locked.
  if (blank === undefined) readSmallFile(file);
  else makeFolder(dirname(file));
  const folder = dirname(existsSync(file) ? realpathSync(file) : file);
  return withLock(folder, async () => {
    const edit: Edit = { main: new Draft(file, blank), alsoUse: [], files: new Map(), beforeSave: [] };
    const result = change(edit);
    const left = check(edit);
    // What is stored must be known to belong to the old logins before they go.
    await syncState(file, stateDirOf(file, readEdited(edit)));
    commit(edit);
    if (left.length > 0)
      console.error(['Saved, but the config has other mistakes:', ...left.map(formatDiagnostic)].join('\n'));
    return result;
  });
}
