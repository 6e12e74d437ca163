// Where key files go, who can read them, and what becomes of those no longer in use.

import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, lstatSync, realpathSync, rmSync, statSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Key } from '../../src/config/schema.ts';
import { Failure } from '../../src/util/errors.ts';
import { inheritOwner } from '../../src/util/files.ts';
import { sha256 } from '../../src/util/sha256.ts';
import { daemonRuns } from '../client/connect.ts';
import { applyEdit } from '../edit/apply.ts';
import { type Edit, editedStateDir, noSuchKey, readKey, readMain, type SavedEdit } from '../edit/edit.ts';
import type { WrittenKey } from '../edit/sync.ts';
import { type EditOptions, UsageError } from '../terminal/command.ts';
import { chooseName, confirm } from '../terminal/prompt.ts';

function askKeyId(config: string): Promise<string> {
  const ids = [...readMain(config).keys.keys()];
  if (ids.length === 0) throw new UsageError('There are no keys yet. Add one with: emergency-access key add');
  return chooseName({ message: 'Which key?', flag: "The key's id" }, ids);
}

/** The key that a command names, or else one picked from a list. */
export async function pickKey(config: string, id: string | undefined): Promise<Key> {
  return readKey(config, id ?? (await askKeyId(config)));
}

/** As `pickKey`, for a key whose section may have errors. */
export async function pickKeyId(config: string, id: string | undefined): Promise<string> {
  if (id === undefined) return askKeyId(config);
  const main = readMain(config);
  if (!main.keys.has(id)) throw noSuchKey(config, id, main);
  return id;
}

/** `keys/ID.key` or `.age` beside the config, numbered where that name is taken. */
export function freePath(config: string, id: string, encrypted: boolean): string {
  for (let n = 1; ; n++) {
    const path = join(dirname(config), 'keys', `${id}${n > 1 ? `.${n}` : ''}.${encrypted ? 'age' : 'key'}`);
    if (!lstatSync(path, { throwIfNoEntry: false })) return path;
  }
}

/** Relative where the file is in the config's folder, so that the folder can be moved. */
export function asWritten(config: string, path: string): string {
  const below = relative(dirname(config), path);
  return below.startsWith('../') ? path : below;
}

/** Throws if the key has changed between being read and the config being locked. */
export function requireUnchanged({ main }: Edit, key: Key): void {
  if (isDeepStrictEqual(readKey(main.file, key.id, main.source.text), key)) return;
  throw new Failure(`The key ${key.id} was changed by another command just now. Try again.`, { code: 'conflict' });
}

/** Points a key at a new file. The old one stays, so a crash at any moment leaves config and file matching. */
export function switchFile(edit: Edit, key: Key, bytes: Buffer, encrypted: boolean): string {
  const { file } = edit.main;
  const path = freePath(file, key.id, encrypted);
  edit.files.set(path, bytes);
  edit.main.set(['keys', key.id, 'file'], asWritten(file, path));
  if (encrypted || key.sha256) edit.main.set(['keys', key.id, 'sha256'], sha256(bytes));
  return path;
}

/** The ids of the keys that release this file. */
export function usersOf(config: string, path: string): string[] {
  const real = (one: string): string => (existsSync(one) ? realpathSync(one) : one);
  return [...readMain(config).keys].filter(([, key]) => real(key.file) === real(path)).map(([id]) => id);
}

/** A file that the config no longer names. */
interface OldFile {
  path: string;
  /** The risk of keeping it, as a sentence. */
  risk: string;
}

/** `applyEdit`, and then deletes the old file: only when asked, and once no daemon can still be releasing it. */
export async function applyAndRemoveOldFile(
  saved: SavedEdit,
  options: EditOptions & { removeFile?: boolean },
  { path, risk }: OldFile,
  written?: WrittenKey,
): Promise<void> {
  const config = saved.file;
  const keepForDaemon = (): void => console.error(`Kept ${path}: the daemon may use it until it has reloaded. ${risk}`);
  await applyEdit(saved, options, written).catch((error: unknown) => {
    if (existsSync(path)) keepForDaemon();
    throw error;
  });
  if (!existsSync(path)) return;
  const users = usersOf(config, path);
  if (users.length > 0) return console.error(`Kept ${path}: it is also the file of ${users.join(', ')}.`);
  if (options.reload === false && (await daemonRuns(config))) return keepForDaemon();
  const agreed = options.removeFile ?? (await confirm(`Delete ${path}? ${risk}`));
  if (!agreed) return console.error(`Kept ${path}. ${risk}`);
  const target = realpathSync(path);
  rmSync(path);
  console.error(existsSync(target) ? `Deleted the link ${path}, and kept ${target}. ${risk}` : `Deleted ${path}.`);
}

/**
 * Under sudo, makes sure that the daemon can open a file: one that was copied into the config's folder is given
 * that folder's group, and one elsewhere is refused. The daemon's user is taken to be the owner of the state folder.
 */
export function ensureReadable(edit: Edit, path: string, otherwise: string): void {
  if (process.getuid?.() !== 0) return;
  const config = edit.main.file;
  const service = statSync(editedStateDir(edit), { throwIfNoEntry: false });
  if (!service?.uid) return;
  const { uid, gid } = service;
  const refused = (): boolean => spawnSync('test', ['-r', path], { uid, gid }).status === 1;
  if (!refused()) return;
  const real = realpathSync(path);
  if (real.startsWith(`${realpathSync(dirname(config))}/`)) {
    inheritOwner(real);
    chmodSync(real, 0o640);
    if (!refused()) return;
  }
  throw new Failure(`The daemon's user (id ${uid}) cannot read ${path}. Give it access, or ${otherwise}.`, {
    code: 'file_error',
  });
}
