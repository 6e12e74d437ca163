import { statfsSync, statSync } from 'node:fs';
import { messageOf } from '../../util/errors.ts';
import { readSmallFile } from '../../util/files.ts';
import { DAY } from '../../util/time.ts';
import { type Finding, info, type Subject } from '../findings.ts';
import type { CheckContext } from './check.ts';

const LOW_DISK_BYTES = 256 * 1024 * 1024;
/** The mode bits that let the group write, or let others read or write. */
const TOO_OPEN = 0o026;

const subject: Subject = { type: 'host' };

export function diskOf(path: string): { path: string; size: number; available: number } | undefined {
  try {
    const { blocks, bavail, bsize } = statfsSync(path);
    return { path, size: blocks * bsize, available: bavail * bsize };
  } catch {
    return undefined;
  }
}

export function checkDisk({ store }: CheckContext): Finding[] {
  const disk = diskOf(store.db.dir);
  if (!disk || disk.available >= LOW_DISK_BYTES) return [];
  const text = `the disk of ${disk.path} has only ${Math.floor(disk.available / 2 ** 20)} MiB free`;
  const message = `Free some space: ${text}. Once it is full, no key can be released.`;
  return [
    { severity: 'warning', subject, id: 'disk', text, title: 'The disk is nearly full', message, remindEvery: DAY },
  ];
}

export function checkModes({ config }: CheckContext): Finding[] {
  const { file, notifications, keys, stateDir } = config();
  const paths = new Set([file, notifications.config_path, stateDir, ...[...keys.values()].map((key) => key.file)]);
  return [...paths].flatMap((path) => {
    try {
      const mode = statSync(path).mode & 0o777;
      const text = `${path} has mode ${mode.toString(8)}, which is too open. Run chmod g-w,o= on it`;
      return mode & TOO_OPEN ? [info(subject, text)] : [];
    } catch {
      return []; // Another check reports a missing file.
    }
  });
}

export function checkDummyFile({ config }: CheckContext): Finding[] {
  const { dummy_file } = config().files;
  try {
    if (dummy_file) readSmallFile(dummy_file);
    return [];
  } catch (error) {
    return [{ severity: 'error', subject: { type: 'dummy file' }, cause: 'file', text: messageOf(error), blocks: [] }];
  }
}

/** The heartbeat service raises its own alarm when pings stop, but not if it has lost the check or never had it. */
export function checkHeartbeat({ store }: CheckContext): Finding[] {
  const text = store.bestEffort('watch').get('pulse')?.heartbeat;
  if (!text) return [];
  return [{ severity: 'warning', subject, id: 'heartbeat', text, title: 'The heartbeat fails', remindEvery: DAY }];
}
