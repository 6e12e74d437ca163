import { randomBytes } from 'node:crypto';
import { appendFileSync, statfsSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { inheritOwner } from '../util/files.ts';

const SIZE = 4 * 1024 * 1024;
/** Small, since whatever filled the disk takes the rest of each piece. */
const PIECE = 16 * 1024;
/** Left free when it grows. */
const SPARE = 512 * 1024;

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
      const growth = Math.min(SIZE - this.size(), this.free() - SPARE);
      if (growth > 0) {
        // Random, so that a compressing file system really holds the space.
        appendFileSync(this.file, randomBytes(growth), { mode: 0o600 });
        inheritOwner(this.file);
      }
      return this.size() >= SIZE;
    } catch {
      return false;
    }
  }

  /** Neither it nor the disk has room for a release. */
  spent(): boolean {
    return this.size() + this.free() < 4 * PIECE;
  }

  /** A file system that reports no size has no known end. */
  private free(): number {
    const { blocks, bavail, bsize } = statfsSync(this.dir);
    return blocks > 0 ? bavail * bsize : Infinity;
  }

  private size(): number {
    return statSync(this.file, { throwIfNoEntry: false })?.size ?? 0;
  }
}
