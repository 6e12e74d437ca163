import { randomBytes } from 'node:crypto';
import { appendFileSync, statfsSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { inheritOwner } from '../files.ts';

const SIZE = 4 * 1024 * 1024;
const PIECE = 256 * 1024;

/** A file of ballast, given up piece by piece so that a release can be recorded on a full disk. */
export class Reserve {
  private readonly file: string;

  constructor(private readonly dir: string) {
    this.file = join(dir, 'reserve');
  }

  /** Frees one piece. False if there is none. */
  draw(): boolean {
    try {
      const size = this.size();
      truncateSync(this.file, Math.max(0, size - PIECE));
      return size > 0;
    } catch {
      return false;
    }
  }

  /** Grows it as far as the disk has room to spare. True if it is whole. */
  refill(): boolean {
    try {
      while (this.size() < SIZE) {
        const { bavail, bsize } = statfsSync(this.dir);
        if (bavail * bsize < 2 * PIECE) return false;
        // Random, so that a compressing file system really holds the space.
        appendFileSync(this.file, randomBytes(PIECE), { mode: 0o600 });
        inheritOwner(this.file);
      }
      return true;
    } catch {
      return false;
    }
  }

  private size(): number {
    return statSync(this.file, { throwIfNoEntry: false })?.size ?? 0;
  }
}
