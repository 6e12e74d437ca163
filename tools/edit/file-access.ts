// The owner and mode of the files that commands write. Network shares may refuse to set either: NFS with root_squash
// refuses chown, and SMB and WebDAV refuse chmod.
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { codeOf } from '../../src/util/errors.ts';
import { warn } from '../terminal/command.ts';

type Owner = { uid: number; gid: number };

/** By default a new file belongs to its folder's owner and group, and is 0640 in a service's folder, else 0600. */
export interface Access {
  mode?: number;
  /** The write fails if the file cannot get this owner. */
  owner?: Owner;
  /** As `owner`, but only where the file system allows it. */
  preferredOwner?: Owner;
  /** For the state folder: the write fails if the file system refuses any call. */
  strict?: boolean;
}

const REFUSALS = ['EPERM', 'EACCES', 'ENOTSUP', 'ENOSYS', 'EINVAL'];

/** Runs a call that a network share may refuse. Returns false if it was refused, unless `required` makes that an error. */
export function tryCall(call: () => void, required = false): boolean {
  try {
    call();
    return true;
  } catch (error) {
    if (required || !REFUSALS.includes(codeOf(error) ?? '')) throw error;
    return false;
  }
}

/** Whether the folder was set up for its group to read: it is closed to others, or belongs to a service's group. */
export function isShared(folder: string): boolean {
  const { mode, gid } = fs.statSync(folder);
  return (mode & 0o040) !== 0 && ((mode & 0o007) === 0 || gid !== process.getgid?.());
}

/** Gives an open file the owner and mode that it should have at `path`, and warns if others may be able to read it. */
export function setAccess(fd: number, path: string, access: Access): void {
  const folder = fs.statSync(dirname(path));
  const created = fs.fstatSync(fd);
  const { uid, gid } = access.owner ?? access.preferredOwner ?? (process.getuid?.() === 0 ? folder : created);
  if (uid !== created.uid || gid !== created.gid) {
    tryCall(() => fs.fchownSync(fd, uid, gid), access.strict || access.owner !== undefined);
  }

  const forGroup = fs.fstatSync(fd).gid === folder.gid && isShared(dirname(path));
  const mode = access.mode ?? (forGroup ? 0o640 : 0o600);
  const accepted = tryCall(() => fs.fchmodSync(fd, mode), access.strict);
  // Some shares accept the call and ignore it.
  const tooOpen = (fs.fstatSync(fd).mode & ~mode & 0o044) !== 0;
  const isPublic = (mode & 0o004) !== 0;
  if (isPublic || (accepted && !tooOpen)) return;
  warn([
    `${path} may be readable by others, because its file system does not set file modes. Check who can access it.`,
  ]);
}
