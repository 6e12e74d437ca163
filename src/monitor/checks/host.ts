import { statfsSync, statSync } from 'node:fs';
import { messageOf } from '../../util/errors.ts';
import { readSmallFile } from '../../util/files.ts';
import { decodeText } from '../../util/text.ts';
import { DUMMY_FILE, type Findings } from '../problems.ts';
import type { Inspection } from './check.ts';

const LOW_DISK_BYTES = 256 * 1024 * 1024;
/** Writable by the group, or open to others. */
const TOO_OPEN = 0o026;

export function diskOf(path: string): { path: string; size: number; available: number } | undefined {
  try {
    const { blocks, bavail, bsize } = statfsSync(path);
    return { path, size: blocks * bsize, available: bavail * bsize };
  } catch {
    return undefined;
  }
}

export function checkDisk({ store }: Inspection, found: Findings): void {
  const disk = diskOf(store.db.dir);
  if (!disk || disk.available >= LOW_DISK_BYTES) return;
  found.lowDisk = `the disk of ${disk.path} has only ${Math.floor(disk.available / 2 ** 20)} MiB free`;
  found.warnings.push(found.lowDisk);
}

export function checkModes({ config }: Inspection, { warnings }: Findings): void {
  const { file, notifications, keys, stateDir } = config();
  for (const path of new Set([
    file,
    notifications.config_path,
    stateDir,
    ...[...keys.values()].map((key) => key.file),
  ])) {
    try {
      const mode = statSync(path).mode & 0o777;
      if (mode & TOO_OPEN)
        warnings.push(`${path} has mode ${mode.toString(8)}, which is too open. Run chmod g-w,o= on it`);
    } catch {
      // Another check names a file that is missing.
    }
  }
}

export function checkDummyFile({ config }: Inspection, found: Findings): void {
  const { dummy_file } = config().files;
  try {
    const bytes = dummy_file ? readSmallFile(dummy_file) : Buffer.alloc(0);
    found.dummyLength = [...(decodeText(bytes) ?? bytes.toString()).trim()].length;
  } catch (error) {
    found.problems.push({ subject: DUMMY_FILE, cause: 'file', error: messageOf(error), blocks: [] });
  }
}
