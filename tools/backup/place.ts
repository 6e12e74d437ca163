// Where a restore puts each file, and with which owner and mode.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Config, loadConfig } from '../../src/config/load.ts';
import { SYSTEM_CONFIG_DIR } from '../../src/config/paths.ts';
import { MAX_KEY_FILE_BYTES } from '../../src/keys/file.ts';
import { Failure } from '../../src/util/errors.ts';
import { readSmallFile } from '../../src/util/files.ts';
import { decodeText } from '../../src/util/text.ts';
import type { Access } from '../edit/file-access.ts';
import { cannotWrite, makeFolder, stageFile } from '../edit/write.ts';
import type { Backup } from './archive.ts';
import type { Staging, Swap } from './staging.ts';

const SERVICE_USER = 'emergency-access';

export interface Target {
  path: string;
  /** `skip`: the backup's file is damaged, so the file that is there stays. */
  action: 'create' | 'replace' | 'same' | 'skip';
}

export interface FileTarget extends Target {
  bytes: Buffer;
}

export function isWritten({ action }: Target): boolean {
  return action === 'create' || action === 'replace';
}

export function isInside(folder: string, path: string): boolean {
  return `${path}/`.startsWith(`${folder}/`.replace('//', '/'));
}

/** The backup's files by absolute path, with the main config first. */
export function locate(backup: Backup, configFile: string): Map<string, Buffer> {
  const files = [...backup.files].sort(([a], [b]) => Number(b === backup.config) - Number(a === backup.config));
  return new Map(
    files.map(([path, bytes]) => [path === backup.config ? configFile : resolve(dirname(configFile), path), bytes]),
  );
}

/** The config as the daemon would read it once the files are in place. */
export function futureConfig(configFile: string, files: Map<string, Buffer>): Config {
  const drafts = new Map([...files].map(([path, bytes]) => [path, decodeText(bytes) ?? '']));
  return loadConfig(configFile, { drafts, allowFileErrors: true, beforeFiles: true });
}

export function compare(path: string, bytes: Buffer): Target {
  const there = fs.lstatSync(path, { throwIfNoEntry: false });
  if (there?.isDirectory()) throw new Failure(`${path} is a folder, where the backup has a file. Move it away.`);
  if (!there) return { path, action: 'create' };
  try {
    return { path, action: readSmallFile(path, MAX_KEY_FILE_BYTES).equals(bytes) ? 'same' : 'replace' };
  } catch {
    return { path, action: 'replace' };
  }
}

function serviceUser(): { uid: number; gid: number } {
  const [uid, gid] = ['-u', '-g'].map((flag) => Number.parseInt(`${spawnSync('id', [flag, SERVICE_USER]).stdout}`, 10));
  if (uid && gid) return { uid, gid };
  throw new Failure(`There is no user ${SERVICE_USER} to own the files. Install the service first, then restore.`);
}

/** Creates a folder and any missing parents. `access` is called only if the folder is missing. */
function makeOwned(folder: string, access: () => Required<Pick<Access, 'owner' | 'mode'>>): void {
  if (fs.existsSync(folder)) return;
  const { owner, mode } = access();
  makeOwned(dirname(folder), () => ({ owner, mode: mode | 0o011 }));
  makeFolder(folder);
  if (process.getuid?.() === 0) fs.chownSync(folder, owner.uid, owner.gid);
  fs.chmodSync(folder, mode);
}

/** Creates the config's folder and the state folder as the installer would. Existing ones are left as they are. */
export function makeFolders({ file, stateDir }: Config, withState: boolean): void {
  const folder = dirname(file);
  const system = folder === SYSTEM_CONFIG_DIR;
  if (system) makeOwned(folder, () => ({ owner: { uid: 0, gid: serviceUser().gid }, mode: 0o750 }));
  else makeFolder(folder);
  if (withState) makeOwned(stateDir, () => ({ owner: system ? serviceUser() : fs.statSync(folder), mode: 0o700 }));
}

/**
 * Writes the files beside their places, and returns the swaps that put them there, the main config's last. Every file
 * gets the main config's owner and mode. What it replaces is kept, with `aside` added to its name.
 */
export async function stageFiles(
  staging: Staging,
  plan: FileTarget[],
  configFile: string,
  aside: string,
): Promise<Swap[]> {
  const swaps: Swap[] = [];
  for (const { path, action, bytes } of plan.filter(isWritten)) {
    const newConfig = swaps.find(({ to }) => to === configFile)?.from;
    const owner = path === configFile ? undefined : fs.statSync(newConfig ?? configFile);
    const shared = owner !== undefined && (owner.mode & 0o040) !== 0;
    try {
      if (owner) makeOwned(dirname(path), () => ({ owner, mode: shared ? 0o750 : 0o700 }));
    } catch (error) {
      throw error instanceof Failure ? error : cannotWrite(path, error);
    }
    const from = await staging.nameFor(path);
    const access = owner && process.getuid?.() === 0 ? { owner, mode: shared ? 0o640 : 0o600 } : {};
    await stageFile(from, path, [bytes], access);
    swaps.push({ from, to: path, keepAs: action === 'replace' ? path + aside : undefined });
  }
  return swaps.reverse();
}
