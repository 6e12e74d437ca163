// Finds the state folder of a config. The daemon may get it from systemd's $STATE_DIRECTORY, which a shell does not
// have, so at every start the daemon leaves a small marker file that tells commands where it is.
import { randomUUID } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { folderLock } from '../store/file-lock.ts';
import { readSmallFile, realPath } from '../util/files.ts';
import { sha256 } from '../util/sha256.ts';
import { RUNTIME_DIR, SYSTEM_CONFIG_DIR, SYSTEM_STATE_DIR } from './paths.ts';

const SYSTEM_LOG_DIR = '/var/log/emergency-access';

/** A marker's content. This is a stored format. */
interface Marker {
  /** The folder that the daemon used. */
  state_dir: string;
  /** The folder that it would have used without `files.state_dir`. */
  default_dir: string;
}

function markerName(configFile: string): string {
  return `.state-${sha256(realPath(configFile)).slice(0, 12)}.json`;
}

function systemdFolder(variable: 'STATE_DIRECTORY' | 'LOGS_DIRECTORY' | 'RUNTIME_DIRECTORY'): string | undefined {
  return process.env[variable]?.split(':')[0] || undefined;
}

/** The unit cannot write beside the config, but it can write in the folders that systemd makes for it. */
function ownFolders(configFile: string): string[] {
  const fromSystemd = (['STATE_DIRECTORY', 'LOGS_DIRECTORY', 'RUNTIME_DIRECTORY'] as const).map(systemdFolder);
  return [dirname(realPath(configFile)), ...fromSystemd.filter((folder) => folder !== undefined)];
}

/** The state folders of the unit and of copies of it, such as /var/lib/emergency-access-2. */
function systemStateDirs(): string[] {
  try {
    const parent = dirname(SYSTEM_STATE_DIR);
    const all = readdirSync(parent).map((name) => join(parent, name));
    return all.filter((folder) => folder.startsWith(SYSTEM_STATE_DIR));
  } catch {
    return [];
  }
}

/** A marker that the service's user wrote must not be able to send root's commands into somebody else's folder. */
function isTrusted(folder: string, author: number): boolean {
  if (!isAbsolute(folder)) return false;
  if (author === 0 || author === process.getuid?.() || folder === SYSTEM_STATE_DIR) return true;
  return statSync(folder, { throwIfNoEntry: false })?.uid === author;
}

function readMarker(file: string): (Partial<Marker> & { written: number }) | undefined {
  try {
    const { uid, mtimeMs } = statSync(file);
    if (statSync(dirname(file)).mode & 0o002) return undefined; // Anybody could have put it there.
    const { state_dir, default_dir } = JSON.parse(readSmallFile(file).toString()) as Marker;
    const ifTrusted = (folder: string): string | undefined => (isTrusted(folder, uid) ? folder : undefined);
    return { state_dir: ifTrusted(state_dir), default_dir: ifTrusted(default_dir), written: mtimeMs };
  } catch {
    return undefined;
  }
}

/** The marker of the last daemon that started with this config, if one did. */
export function lastMarker(configFile: string): Partial<Marker> | undefined {
  const name = markerName(configFile);
  const folders = new Set([...ownFolders(configFile), RUNTIME_DIR, SYSTEM_LOG_DIR, ...systemStateDirs()]);
  const markers = [...folders].flatMap((folder) => readMarker(join(folder, name)) ?? []);
  return markers.sort((a, b) => b.written - a.written)[0];
}

/** Where the state is kept when nothing says otherwise. */
export function builtInStateDir(configFile: string): string {
  return dirname(configFile) === SYSTEM_CONFIG_DIR ? SYSTEM_STATE_DIR : join(dirname(configFile), 'state');
}

/** The state folder of a config without `files.state_dir`. */
export function defaultStateDir(configFile: string): string {
  return systemdFolder('STATE_DIRECTORY') ?? lastMarker(configFile)?.default_dir ?? builtInStateDir(configFile);
}

/** The folder that the running daemon uses, even if the config has changed since. Otherwise, that of the next start. */
export function findStateDir(configFile: string, configured: string | undefined): string {
  const next = configured || defaultStateDir(configFile);
  const last = lastMarker(configFile)?.state_dir;
  return last && last !== next && folderLock(last).isTaken() ? last : next;
}

/** Writes a marker into each folder that allows it. */
export function writeMarkers(configFile: string, stateDir: string): void {
  const marker: Marker = { state_dir: resolve(stateDir), default_dir: resolve(defaultStateDir(configFile)) };
  for (const folder of ownFolders(configFile)) {
    const temporary = join(folder, `.${randomUUID()}.tmp`);
    try {
      writeFileSync(temporary, `${JSON.stringify(marker)}\n`, { flag: 'wx' });
      chmodSync(temporary, 0o644);
      renameSync(temporary, join(folder, markerName(configFile)));
    } catch {
      // The folder is read-only for the daemon, or its disk is full.
      if (existsSync(temporary)) rmSync(temporary);
    }
  }
}
